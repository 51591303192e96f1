import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { LAST_RELEASED_TEMPLATE, RELEASED_TEMPLATE } from "./support/deploy.js";
import { codeBlock } from "./support/docs.js";
import { root, run, target } from "./support/process.js";
import { ofType, parseTemplate, readTemplate, sam } from "./support/sam.js";

test("sam and cfn-lint have no finding", async () => {
  assert.match((await sam(["validate", "--lint"])).stdout, /is a valid SAM Template/);
  const templates = ["template.yaml", "examples/cloudfront.yaml", "examples/orders-api/template.yaml"];
  assert.equal((await run("cfn-lint", ["--include-checks", "I", "--template", ...templates])).stdout, "");
});

// The emulator lets through some updates that CloudFormation would not.
test("the template keeps each release's parameters, route keys and data", async () => {
  const current = await readTemplate("template.yaml");
  for (const path of [RELEASED_TEMPLATE, LAST_RELEASED_TEMPLATE]) assertKeeps(await readTemplate(path), current);
});

function assertKeeps(released, current) {
  const rules = ({ Type, Default, AllowedPattern, MinValue, MaxValue, MinLength, MaxLength }) => [Type, Default, AllowedPattern, MinValue, MaxValue, MinLength, MaxLength];
  for (const [name, parameter] of Object.entries(released.Parameters)) {
    const widened = name === "AllowedOrigins" && { AllowedPattern: current.Parameters[name].AllowedPattern };
    assert.deepEqual(rules(current.Parameters[name]), rules({ ...parameter, ...widened }), name);
    // A list of values may grow.
    assert.deepEqual(current.Parameters[name].AllowedValues?.slice(0, parameter.AllowedValues.length), parameter.AllowedValues, name);
  }
  for (const [name, { Default }] of Object.entries(current.Parameters)) assert.notEqual(Default, undefined, name);

  for (const [id, { Type }] of Object.entries(released.Resources)) assert.equal(current.Resources[id]?.Type, Type, id);
  for (const type of ["ApiGatewayV2::Api", "ApiGatewayV2::Route", "DynamoDB::Table", "Logs::LogGroup", "SecretsManager::Secret"]) {
    for (const [id, { Properties }] of ofType(released, `AWS::${type}`)) assert.deepEqual(current.Resources[id].Properties, Properties, id);
  }
}

test("AllowedOrigins, without a *, admits just what the release admitted", async () => {
  const patterns = await Promise.all([RELEASED_TEMPLATE, "template.yaml"].map(async (path) => RegExp(`^(?:${(await readTemplate(path)).Parameters.AllowedOrigins.AllowedPattern})$`)));
  const entries = ["", " ", "null", "https://a.vercel.app", " HTTP://Example.com:8080/ ", "https://xn--caf-dma.example", "https://[::1]", "capacitor://localhost", "https://a.example/b", "https://a@b.example"];
  const lists = [...entries, ...entries.flatMap((first) => entries.map((second) => `${first},${second}`))];
  const [before, now] = patterns.map((pattern) => lists.filter((list) => pattern.test(list)));
  assert.ok(before.length > 25);
  assert.deepEqual(now, before);
});

test("CloudFront speaks only TLS 1.2 to its origins", async () => {
  const { Origins } = (await readTemplate("examples/cloudfront.yaml")).Resources.Distribution.Properties.DistributionConfig;
  assert.deepEqual(Origins.map(({ CustomOriginConfig }) => CustomOriginConfig.OriginSSLProtocols), [["TLSv1.2"], ["TLSv1.2"]]);
});

test("CloudFront brings Pawl its base path and the two discovery URLs at the root, uncached", async () => {
  const { CacheBehaviors } = (await readTemplate("examples/cloudfront.yaml")).Resources.Distribution.Properties.DistributionConfig;
  const paths = ["/api/auth/*", "/.well-known/oauth-authorization-server/api/auth", "/.well-known/openid-configuration/api/auth"];
  const ways = CacheBehaviors.map(({ PathPattern, TargetOriginId, CachePolicyId }) => [PathPattern, TargetOriginId, CachePolicyId]);
  assert.deepEqual(ways, paths.map((path) => [path, "pawl", CacheBehaviors[0].CachePolicyId]));
});

test("the example's authorizer has no cache and no identity source", async () => {
  const { Body } = (await readTemplate("examples/orders-api/template.yaml", { transform: true })).Resources.AuthorizedApi.Properties;
  const authorizer = Body.components.securitySchemes.Pawl["x-amazon-apigateway-authorizer"];
  assert.equal(authorizer.authorizerResultTtlInSeconds, 0);
  assert.deepEqual(authorizer.identitySource ?? [], []);
});

test("the manual's REST API has no cache, open preflights, and a 401 that a page can read", async () => {
  const text = `
Transform: AWS::Serverless-2016-10-31
Parameters: { AuthorizerArn: { Type: String } }
Resources:
${codeBlock("docs/guides/protect.md", "GatewayResponses").replace(/^(?=.)/gm, "  ")}
  Orders:
    Type: AWS::Serverless::Function
    Properties:
      Handler: bootstrap
      Runtime: provided.al2023
      Events: { Get: { Type: Api, Properties: { RestApiId: !Ref Api, Method: GET, Path: /orders } } }`;
  const { Body } = (await parseTemplate(text, { transform: true })).Resources.Api.Properties;
  assert.equal(Body.securityDefinitions.Pawl["x-amazon-apigateway-authorizer"].authorizerResultTtlInSeconds, 0);
  const { get, options } = Body.paths["/orders"];
  assert.deepEqual([get, options].map(({ security = [] }) => security.some((scheme) => "Pawl" in scheme)), [true, false]);
  const { responseParameters } = Body["x-amazon-apigateway-gateway-responses"].UNAUTHORIZED;
  assert.equal(responseParameters["gatewayresponse.header.Access-Control-Allow-Origin"], "'https://app.example.com'");
});

test("the manual's API with scopes has an authorizer that is sent the stage variables", async () => {
  const text = `
Transform: AWS::Serverless-2016-10-31
Parameters: { AuthorizerArn: { Type: String } }
Resources:
${codeBlock("docs/guides/protect.md", "pawlResource").replace(/^(?=.)/gm, "  ")}
  Notes:
    Type: AWS::Serverless::Function
    Properties:
      Handler: bootstrap
      Runtime: provided.al2023
      Events: { Get: { Type: Api, Properties: { RestApiId: !Ref NotesApi, Method: GET, Path: /notes } } }`;
  const { NotesApi, NotesApiliveStage } = (await parseTemplate(text, { transform: true })).Resources;
  const { type, authorizerResultTtlInSeconds } = NotesApi.Properties.Body.securityDefinitions.Pawl["x-amazon-apigateway-authorizer"];
  assert.deepEqual([type, authorizerResultTtlInSeconds], ["request", 0]);
  assert.deepEqual(NotesApiliveStage.Properties.Variables, { pawlResource: "https://notes.example.com", pawlScopes: "notes:read" });
});

test("only the functions that set passwords carry the list of common ones", () => {
  const functions = ["account", "admin", "authorizer", "discovery", "login", "logout", "logout-all", "oauth", "outbox", "pages", "providers", "refresh"];
  const carrying = functions.filter((name) => readFileSync(join(target, "debug", name)).includes("1qaz2wsx3edc"));
  assert.deepEqual(carrying, ["account", "admin"]);
});

test("pawl-verify brings no AWS SDK, and no function brings the embedded database", async () => {
  const tree = async (name) => (await run("cargo", ["tree", "--locked", "-e", "normal", "-p", name], { cwd: root })).stdout;
  assert.doesNotMatch(await tree("pawl-verify"), /aws-(sdk|config|smithy)/);
  assert.doesNotMatch(await tree("pawl-account"), /dynoxide/);
});

AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Pawl, a login and session service.

# SAM expands YAML's aliases and merges before CloudFormation, which has neither, sees the template.
Metadata:
  cfn-lint: { config: { ignore_checks: [W1100] } }

# ./generate writes the lines between the "generated" marks. Settings come from shared/core/src/settings/declared.rs.
Parameters:
  # generated: parameters of settings
  Registration:
    Description: "Who may sign up. With closed, nobody may. verified allows sign-up by a link in a mail and by providers. open also allows /register, which does not verify the email."
    Type: String
    Default: "closed"
    AllowedValues: ["closed", "open", "verified"]
  AllowedOrigins:
    Description: "The origins of your web apps, separated by commas, such as https://app.example.com. Under a domain of your own, the leftmost label may have one *, as in https://shop-*.preview.example.com. You need not list Pawl's own origin."
    Type: String
    Default: ""
    AllowedPattern: '(?!.*(//xn--[\w-]*\*|\*[\w-]*\.(amplifyapp\.com|cloudfront\.net|co\.uk|fly\.dev|github\.io|herokuapp\.com|netlify\.app|onrender\.com|pages\.dev|vercel\.app|web\.app|workers\.dev)([:/, ]|$)))( *([A-Za-z][A-Za-z0-9+.-]*://[^/*?#@, ]+|https?://[a-z0-9-]*\*[a-z0-9-]*(\.[a-z0-9-]+)+\.[a-z][a-z0-9-]*(:[1-5]?\d{1,4})?)/? *(,|$))*'
  RecentLoginSeconds:
    Description: "How long after a login its session may change the email, the factors or the providers, or delete the account."
    Type: String
    Default: "600"
    AllowedPattern: '[1-9]\d{0,7}'
  PasswordMinLength:
    Description: "The fewest characters that a new password may have. The lowest value is 8. The highest is 199."
    Type: String
    Default: "12"
    AllowedPattern: '[89]|[1-9]\d|1\d\d'
  PwnedPasswords:
    Description: "Whether to refuse a new password that Pwned Passwords knows."
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
  PwnedPasswordsUrl:
    Description: "The URL of Pwned Passwords, or of a mirror that serves /range/PREFIX below this URL."
    Type: String
    Default: "https://api.pwnedpasswords.com"
    MaxLength: 128
    AllowedPattern: 'https://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*(:[1-5]?\d{1,4})?(/[\w./~-]*)?'
  CookiePath:
    Description: "The Path attribute of the refresh cookie."
    Type: String
    Default: "/api/auth"
    AllowedPattern: '/[!-:<-~]*'
  CookieSameSite:
    Description: "The SameSite attribute of the refresh cookie, which is lax, strict or none."
    Type: String
    Default: "lax"
    AllowedValues: ["lax", "strict", "none"]
  CookieSecure:
    Description: "Whether the refresh cookie has the Secure attribute."
    Type: String
    Default: "true"
    AllowedValues: ["true", "false"]
  AccessCookie:
    Description: "Whether to also set the access token as an HttpOnly cookie, for server-rendered pages."
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
  AccessCookieDomain:
    Description: "The Domain attribute of the access cookie, such as example.com. It must be the issuer's host or a domain above it. Empty means only Pawl's host."
    Type: String
    Default: ""
    MaxLength: 64
    AllowedPattern: '(((xn--)?[a-z0-9]+(-[a-z0-9]+)*\.)+(xn--)?[a-z][a-z0-9]*(-[a-z0-9]+)*)?'
  SignupFields:
    Description: "What the sign-up page asks for besides an email. With name, it asks for a name. Empty means nothing more."
    Type: String
    Default: ""
    AllowedPattern: '(name)?'
  TermsUrl:
    Description: "The URL of your terms. With it, an account is created only if its user accepts them. Empty means no terms."
    Type: String
    Default: ""
    MaxLength: 128
    AllowedPattern: '(https?://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*(:[1-5]?\d{1,4})?(/[!-~]*)?)?'
  PrivacyUrl:
    Description: "The URL of your privacy policy, which the sign-up page links to."
    Type: String
    Default: ""
    MaxLength: 128
    AllowedPattern: '(https?://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*(:[1-5]?\d{1,4})?(/[!-~]*)?)?'
  SignupDomains:
    Description: "The email domains that may sign up, separated by commas. ! before a domain blocks it. Each also covers its subdomains. Write them in lower case and in Punycode. Empty means any domain."
    Type: String
    Default: ""
    MaxLength: 192
    AllowedPattern: '(!?(xn--)?[a-z0-9]+([.-][a-z0-9]+|\.xn--[a-z0-9]+)*(, ?!?(xn--)?[a-z0-9]+([.-][a-z0-9]+|\.xn--[a-z0-9]+)*)*)?'
  SignupHookUrl:
    Description: "The URL of your sign-up hook, which can refuse a new user or give them a role and claims. It needs WebhookSecretArn on a stack. Empty means no hook."
    Type: String
    Default: ""
    MaxLength: 128
    AllowedPattern: '((https://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*|http://(localhost|127\.0\.0\.1))(:[1-5]?\d{1,4}|:6[0-4]\d{3})?(/[\w./~%?&=:@+-]*)?)?'
  Issuer:
    Description: "The public URL of /api/auth. Set it only behind CloudFront."
    Type: String
    Default: ""
    AllowedPattern: '(https://[^?# ]+)?'
  Audience:
    Description: "The aud claim of access tokens."
    Type: String
    Default: "pawl"
    MaxLength: 256
  TokenClaims:
    Description: "The parts of a user's profile to put into their access tokens, separated by commas. They are email, name, picture and locale. Empty means none of them."
    Type: String
    Default: ""
    MaxLength: 32
    AllowedPattern: '((email|name|picture|locale)(, ?(email|name|picture|locale))*)?'
  AccessTtlSeconds:
    Description: "How long an access token is valid."
    Type: String
    Default: "900"
    AllowedPattern: '[1-9]\d{0,7}'
  IdleTtlSeconds:
    Description: "A session ends after this long without a refresh."
    Type: String
    Default: "604800"
    AllowedPattern: '[1-9]\d{0,7}'
  SessionTtlSeconds:
    Description: "A session ends this long after its login, however often it is refreshed."
    Type: String
    Default: "2592000"
    AllowedPattern: '[1-9]\d{0,7}'
  NativeIdleTtlSeconds:
    Description: "Replaces IdleTtlSeconds for native apps. Empty means the same as for browsers."
    Type: String
    Default: ""
    AllowedPattern: '([1-9]\d{0,7})?'
  NativeSessionTtlSeconds:
    Description: "Replaces SessionTtlSeconds for native apps. Empty means the same as for browsers."
    Type: String
    Default: ""
    AllowedPattern: '([1-9]\d{0,7})?'
  GraceSeconds:
    Description: "For how long a repeated refresh counts as a retry, and not as a theft. With 0, there is no grace period."
    Type: String
    Default: "10"
    AllowedPattern: '\d{1,8}'
  ReuseRevokes:
    Description: "What Pawl ends when a refresh token is reused. With session, it ends that token's session. With user, it ends all of that user's sessions."
    Type: String
    Default: "session"
    AllowedValues: ["session", "user"]
  Binding:
    Description: "Which logins bind their session to a key on the device. With pages, the hosted pages bind their logins. With native, a native login without a key is refused. pages+native means both. With required, every login without a key is refused."
    Type: String
    Default: "optional"
    AllowedValues: ["optional", "pages", "native", "pages+native", "required"]
  EventBus:
    Description: "The name or ARN of the EventBridge bus that gets events, such as default. The bus must be in this Region. Empty means no bus."
    Type: String
    Default: ""
    MaxLength: 256
    AllowedPattern: '((arn:aws[a-z-]*:events:[a-z0-9-]+:\d{12}:event-bus/)?[A-Za-z0-9._-]+)?'
  WebhookUrl:
    Description: "The URL of your webhook, which gets each event. It needs WebhookSecretArn on a stack. Empty means no webhook."
    Type: String
    Default: ""
    MaxLength: 256
    AllowedPattern: '((https://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*|http://(localhost|127\.0\.0\.1))(:[1-5]?\d{1,4}|:6[0-4]\d{3})?(/[\w./~%?&=:@+-]*)?)?'
  WebhookSecretArn:
    Description: "The secret that signs the calls to the sign-up hook and to the webhook. It is whsec_ and then at least 24 random bytes in base64. Give the whole ARN of a secret in this Region that holds it."
    Type: String
    Default: ""
    MaxLength: 192
    AllowedPattern: '(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-[A-Za-z0-9]{6})?'
  MailFrom:
    Description: "The sender of mails, such as no-reply@example.com or Acme <no-reply@example.com>. Write the domain in lower case. Empty means no mail."
    Type: String
    Default: ""
    MaxLength: 128
    AllowedPattern: '([\w+-]+(\.[\w+-]+)*@((xn--)?[a-z0-9]+(-[a-z0-9]+)*\.)+(xn--)?[a-z][a-z0-9]+|[^<>\x00-\x1f\x7f-\x9f]*<[\w+-]+(\.[\w+-]+)*@((xn--)?[a-z0-9]+(-[a-z0-9]+)*\.)+(xn--)?[a-z][a-z0-9]+>)?'
  SmtpUrlArn:
    Description: "The URL of an SMTP server that sends the mails instead of SES. Give the whole ARN of a secret in this Region that holds it. Empty means SES."
    Type: String
    Default: ""
    MaxLength: 192
    AllowedPattern: '(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-[A-Za-z0-9]{6})?'
  MailWordingArn:
    Description: "Your own wording for the mails. Give the whole ARN of a secret in this Region that holds it. Empty means the built-in wording."
    Type: String
    Default: ""
    MaxLength: 192
    AllowedPattern: '(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-[A-Za-z0-9]{6})?'
  Languages:
    Description: "The languages of the pages and the mails, separated by commas. The first is for people who want none of them."
    Type: String
    Default: "en"
    MaxLength: 96
    AllowedPattern: '[a-z]{2,3}(-[A-Za-z0-9]{2,8})*(, ?[a-z]{2,3}(-[A-Za-z0-9]{2,8})*)*'
  EmailLogin:
    Description: "Whether people may log in by a link or a code in a mail, and sign up without a password."
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
  LinkUrl:
    Description: "Where the links in mails lead. Set it if your app has its own page for them."
    Type: String
    Default: "/ui/link"
    MaxLength: 256
    AllowedPattern: 'https?://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*(:[1-5]?\d{1,4})?(/[!$-~]*)?|/\w[!$-~]*'
  AppName:
    Description: "Your app's name, which mails and pages show. Empty means the app's host."
    Type: String
    Default: ""
    MaxLength: 64
    AllowedPattern: '[^\x00-\x1f\x7f-\x9f]*'
  AppUrl:
    Description: "Your app's URL. People go there after a login that has no returnTo."
    Type: String
    Default: ""
    MaxLength: 256
    AllowedPattern: '(https?://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*(:[1-5]?\d{1,4})?(/[!-~]*)?)?'
  LogoUrl:
    Description: "The URL of your app's logo, which mails and pages show."
    Type: String
    Default: ""
    MaxLength: 256
    AllowedPattern: '(https?://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*(:[1-5]?\d{1,4})?(/[!-~]*)?)?'
  AccentColor:
    Description: "The colour of buttons in mails and pages, in hex."
    Type: String
    Default: "#2f5bd6"
    AllowedPattern: '#?([0-9A-Fa-f]{3}){1,2}'
  PageWordsArn:
    Description: "Your own words for the hosted pages, as JSON by language. Give the whole ARN of a secret in this Region that holds it. Empty means the built-in words."
    Type: String
    Default: ""
    MaxLength: 192
    AllowedPattern: '(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-[A-Za-z0-9]{6})?'
  PageCssArn:
    Description: "Your own CSS for the hosted pages, which follows the built-in styles. Give the whole ARN of a secret in this Region that holds it. Empty means only the built-in styles."
    Type: String
    Default: ""
    MaxLength: 192
    AllowedPattern: '(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-[A-Za-z0-9]{6})?'
  PasskeyRpId:
    Description: "The domain that passkeys belong to. It must be the host of the issuer, of AppUrl or of an allowed origin, or a domain above that host. Passkeys stop working if you change it. Empty means no passkeys."
    Type: String
    Default: ""
    MaxLength: 64
    AllowedPattern: '(((xn--)?[a-z0-9]+(-[a-z0-9]+)*\.)*(xn--)?[a-z][a-z0-9]*(-[a-z0-9]+)*)?'
  SecondFactorRoles:
    Description: "The roles that must log in with two factors, separated by commas, or * for all roles. It needs Totp."
    Type: String
    Default: ""
    MaxLength: 96
    AllowedPattern: '[ -+\--~]{0,64}(,[ -+\--~]{0,64})*'
  ProvidersArn:
    Description: "The list of providers that people may log in with, such as Google, Apple, Microsoft or GitHub, in JSON. Give the whole ARN of a secret in this Region that holds it. Empty means no providers."
    Type: String
    Default: ""
    MaxLength: 192
    AllowedPattern: '(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-[A-Za-z0-9]{6})?'
  LoginUrl:
    Description: "Where a login at a provider leads when it fails or needs a second factor. Set it if your app has its own login page."
    Type: String
    Default: "/ui/login"
    MaxLength: 256
    AllowedPattern: 'https?://([A-Za-z0-9-]+\.)*[A-Za-z][A-Za-z0-9-]*(:[1-5]?\d{1,4})?(/[!$-~]*)?|/\w[!$-~]*'
  OAuth:
    Description: "Whether Pawl is an OpenID provider, which other apps can log in with. It needs the hosted pages."
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
  CognitoClientId:
    Description: "An app client of the Cognito pool that users move from. The client must allow USER_PASSWORD_AUTH."
    Type: String
    Default: ""
    MaxLength: 32
    AllowedPattern: '[\w+]*'
  CognitoRegion:
    Description: "The Region of the Cognito pool. Empty means Pawl's own AWS_REGION."
    Type: String
    Default: ""
    MaxLength: 16
    AllowedPattern: '[a-z0-9-]*'
  CognitoClientSecretArn:
    Description: "The secret of the Cognito app client, if it has one. Give the whole ARN of a secret in this Region that holds it."
    Type: String
    Default: ""
    MaxLength: 192
    AllowedPattern: '(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+-[A-Za-z0-9]{6})?'
  FailuresPerEmailAndAddress:
    Description: "Limits wrong passwords for one email from one IP address. Write it as attempts/seconds."
    Type: String
    Default: "10/900"
    AllowedPattern: '(\d{1,4}|10000)(/[1-9]\d{0,7})?'
  FailuresPerAddress:
    Description: "Limits wrong passwords from one IP address. Write it as attempts/seconds."
    Type: String
    Default: "100/900"
    AllowedPattern: '(\d{1,4}|10000)(/[1-9]\d{0,7})?'
  FailuresPerEmail:
    Description: "Limits wrong passwords for one email. Write it as attempts/seconds."
    Type: String
    Default: "100/3600"
    AllowedPattern: '(\d{1,4}|10000)(/[1-9]\d{0,7})?'
  FailuresPerDevice:
    Description: "Limits wrong passwords that come with one device token. Write it as attempts/seconds. Empty means the same as FailuresPerEmailAndAddress."
    Type: String
    Default: ""
    AllowedPattern: '((\d{1,4}|10000)(/[1-9]\d{0,7})?)?'
  WrongCodesPerUser:
    Description: "Limits wrong second-factor codes for one account. Write it as attempts/seconds."
    Type: String
    Default: "10/900"
    AllowedPattern: '(\d{1,4}|10000)(/[1-9]\d{0,7})?'
  WrongCodesPerEmail:
    Description: "Limits wrong mailed codes for one email, over all its challenges. Write it as attempts/seconds."
    Type: String
    Default: "20/3600"
    AllowedPattern: '(\d{1,4}|10000)(/[1-9]\d{0,7})?'
  RegistrationsPerAddress:
    Description: "Limits registrations from one IP address. Write it as attempts/seconds."
    Type: String
    Default: "100/3600"
    AllowedPattern: '(\d{1,4}|10000)(/[1-9]\d{0,7})?'
  MailsPerEmail:
    Description: "Limits mails of one kind to one email. Write it as attempts/seconds."
    Type: String
    Default: "5/3600"
    AllowedPattern: '(\d{1,4}|10000)(/[1-9]\d{0,7})?'
  MailsPerAddress:
    Description: "Limits requests for one kind of link from one IP address. Write it as attempts/seconds."
    Type: String
    Default: "100/3600"
    AllowedPattern: '(\d{1,4}|10000)(/[1-9]\d{0,7})?'
  RefreshesPerMinute:
    Description: "How often one session may be refreshed in a minute. With 0, there is no limit."
    Type: String
    Default: "60"
    AllowedPattern: '\d{1,6}'
  ProxySecret:
    Description: "Behind CloudFront, 32 or more random characters that your distribution sends in the X-Pawl-Proxy-Secret header. If the header matches, rate limits use the IP address in CloudFront-Viewer-Address. Give a Secrets Manager reference to keep the value out of sight."
    Type: String
    Default: ""
    AllowedPattern: '([!-~]{32,})?'
  # end generated: parameters of settings
  Totp:
    Description: Whether people may use an authenticator app. Leave it on once anyone has one. Off and on again makes a new secret, and their codes fail until you copy the old one into it.
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
  EmailCodes:
    Description: Whether a mail for a login, a sign-up or a reset may carry a code of eight digits in place of a link. It needs a MailFrom.
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
  HostedPages:
    Description: Whether to serve the pages for logging in and the account. OAuth switches them on too. So does mail, unless LinkUrl is set, and so do providers, unless LoginUrl is set.
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
  AdminApi:
    Description: Whether to serve the admin API, to callers who have the policy in the AdminPolicyArn output.
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
  HashKeys:
    Description: Whether to keep a secret for the keys of imported hashes, which are Firebase's signer key and peppers. Leave it on while pawl users hashes counts any.
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
  DomainName:
    Description: An optional domain on your app's site, such as auth.example.com.
    Type: String
    Default: ""
  CertificateArn:
    Description: With DomainName, its ACM certificate in this Region.
    Type: String
    Default: ""
  HostedZoneId:
    Description: With DomainName, an optional Route 53 zone to add its record to.
    Type: String
    Default: ""
  AlarmEmail:
    Description: An optional address that the alarms write to.
    Type: String
    Default: ""
  Architecture:
    Description: Must be what was built. For arm64, run sam build --parameter-overrides Architecture=arm64.
    Type: String
    Default: x86_64
    AllowedValues: [x86_64, arm64]
  LogRetentionDays:
    Description: How long the logs and the audit trail are kept.
    Type: Number
    Default: 90
    AllowedValues: [7, 14, 30, 60, 90, 180, 365, 731, 1827, 3653]
  PasswordRequestsPerSecond:
    Description: The gateway's throttle for each route that hashes a password.
    Type: Number
    Default: 50
    MinValue: 1
  RequestsPerSecond:
    Description: The gateway's throttle for each other route.
    Type: Number
    Default: 500
    MinValue: 1
  PasswordRequestBurst:
    Description: How many requests each route that hashes a password takes at one instant.
    Type: Number
    Default: 50
    MinValue: 1
  RequestBurst:
    Description: How many requests each other route takes at one instant. The account's quota is 1250 or 5000, by Region.
    Type: Number
    Default: 500
    MinValue: 1

Rules:
  DomainNeedsCertificate:
    RuleCondition: !Not [!Equals [!Ref DomainName, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref CertificateArn, ""]]
        AssertDescription: DomainName needs a CertificateArn.
  SameSiteNoneNeedsSecure:
    RuleCondition: !Equals [!Ref CookieSameSite, none]
    Assertions:
      - Assert: !Equals [!Ref CookieSecure, "true"]
        AssertDescription: Browsers accept CookieSameSite none only with CookieSecure true.
  MailNeedsSender:
    RuleCondition: !Equals [!Ref MailFrom, ""]
    Assertions:
      - Assert: !Not [!Equals [!Ref Registration, verified]]
        AssertDescription: Registration verified needs a MailFrom.
      - Assert: !Equals [!Ref EmailLogin, "false"]
        AssertDescription: EmailLogin needs a MailFrom.
      - Assert: !Equals [!Ref EmailCodes, "false"]
        AssertDescription: EmailCodes needs a MailFrom.
      - Assert: !And [!Equals [!Ref SmtpUrlArn, ""], !Equals [!Ref MailWordingArn, ""]]
        AssertDescription: SmtpUrlArn and MailWordingArn need a MailFrom.
  SignedCallsNeedSecret:
    RuleCondition: !Equals [!Ref WebhookSecretArn, ""]
    Assertions:
      - Assert: !And [!Equals [!Ref SignupHookUrl, ""], !Equals [!Ref WebhookUrl, ""]]
        AssertDescription: SignupHookUrl and WebhookUrl need a WebhookSecretArn.
  # Someone who has no factor yet can enrol only TOTP at login.
  SecondFactorRolesNeedTotp:
    RuleCondition: !Not [!Equals [!Ref SecondFactorRoles, ""]]
    Assertions:
      - Assert: !Equals [!Ref Totp, "true"]
        AssertDescription: SecondFactorRoles needs Totp true.
  # No app is on the gateway's own domain, and with any other the functions would not start.
  AccessCookieDomainNeedsOwnHost:
    RuleCondition: !And [!Equals [!Ref AccessCookie, "true"], !Not [!Equals [!Ref AccessCookieDomain, ""]]]
    Assertions:
      - Assert: !Or [!Not [!Equals [!Ref DomainName, ""]], !Not [!Equals [!Ref Issuer, ""]]]
        AssertDescription: AccessCookieDomain needs a DomainName or an Issuer within it.

Conditions:
  HasIssuer: !Not [!Equals [!Ref Issuer, ""]]
  HasDomain: !And [!Not [!Equals [!Ref DomainName, ""]], !Not [!Equals [!Ref CertificateArn, ""]]]
  HasZone: !And [!Condition HasDomain, !Not [!Equals [!Ref HostedZoneId, ""]]]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]
  HasMail: !Not [!Equals [!Ref MailFrom, ""]]
  HasBus: !Not [!Equals [!Ref EventBus, ""]]
  HasWebhook: !Not [!Equals [!Ref WebhookUrl, ""]]
  SignsHookCalls: !And [!Condition SetsSignupHookUrl, !Condition SetsWebhookSecretArn]
  SignsWebhookCalls: !And [!Condition HasWebhook, !Condition SetsWebhookSecretArn]
  HasEvents: !Or [!Condition HasBus, !Condition HasWebhook]
  HasOAuth: !Equals [!Ref OAuth, "true"]
  HasOutbox: !Or [!Condition HasMail, !Condition HasEvents, !Condition HasOAuth]
  HasEventsOrLogouts: !Or [!Condition HasEvents, !Condition HasOAuth]
  HasReceivers: !Or [!Condition HasWebhook, !Condition HasOAuth]
  HasBinding: !Not [!Equals [!Ref Binding, optional]]
  HasAdmin: !Equals [!Ref AdminApi, "true"]
  HasSmtp: !Not [!Equals [!Ref SmtpUrlArn, ""]]
  HasSes: !And [!Condition HasMail, !Not [!Condition HasSmtp]]
  HasWording: !Not [!Equals [!Ref MailWordingArn, ""]]
  HasEmailCodes: !Equals [!Ref EmailCodes, "true"]
  HasPageWords: !Not [!Equals [!Ref PageWordsArn, ""]]
  HasPageCss: !Not [!Equals [!Ref PageCssArn, ""]]
  HasTotp: !Equals [!Ref Totp, "true"]
  HasProviders: !Not [!Equals [!Ref ProvidersArn, ""]]
  HasHashKeys: !Equals [!Ref HashKeys, "true"]
  HasCognito: !Not [!Equals [!Ref CognitoClientId, ""]]
  HasCognitoSecret: !And [!Condition HasCognito, !Not [!Equals [!Ref CognitoClientSecretArn, ""]]]
  HasPages: !Or
    - !Equals [!Ref HostedPages, "true"]
    - !Condition HasOAuth
    - !And [!Condition HasMail, !Equals [!Ref LinkUrl, /ui/link]]
    - !And [!Condition HasProviders, !Equals [!Ref LoginUrl, /ui/login]]
  # generated: conditions of settings
  SetsSignupFields: !Not [!Equals [!Ref SignupFields, ""]]
  SetsTermsUrl: !Not [!Equals [!Ref TermsUrl, ""]]
  SetsPrivacyUrl: !Not [!Equals [!Ref PrivacyUrl, ""]]
  SetsSignupDomains: !Not [!Equals [!Ref SignupDomains, ""]]
  SetsSignupHookUrl: !Not [!Equals [!Ref SignupHookUrl, ""]]
  SetsTokenClaims: !Not [!Equals [!Ref TokenClaims, ""]]
  SetsGraceSeconds: !Not [!Equals [!Ref GraceSeconds, "10"]]
  SetsReuseRevokes: !Not [!Equals [!Ref ReuseRevokes, "session"]]
  SetsWebhookUrl: !Not [!Equals [!Ref WebhookUrl, ""]]
  SetsWebhookSecretArn: !Not [!Equals [!Ref WebhookSecretArn, ""]]
  SetsLanguages: !Not [!Equals [!Ref Languages, "en"]]
  SetsPageWordsArn: !Not [!Equals [!Ref PageWordsArn, ""]]
  SetsPageCssArn: !Not [!Equals [!Ref PageCssArn, ""]]
  SetsWrongCodesPerEmail: !Not [!Equals [!Ref WrongCodesPerEmail, "20/3600"]]
  # end generated: conditions of settings

Globals:
  Function:
    CodeUri: .
    Handler: bootstrap
    Runtime: provided.al2023
    Architectures: [!Ref Architecture]
    MemorySize: 128
    Timeout: 10
    LoggingConfig: { LogGroup: !Ref Logs }
    # Every function reads these. Each other setting is given only to the functions that read it.
    Environment:
      Variables:
        # Amazon Linux's own trust store. Unnamed, it is found under several names and read as often.
        SSL_CERT_FILE: /etc/pki/tls/cert.pem
        PAWL_ISSUER: &issuer !If
          - HasIssuer
          - !Ref Issuer
          - !If
            - HasDomain
            - !Sub https://${DomainName}/api/auth
            - !Sub ${Api.ApiEndpoint}/api/auth
        PAWL_BINDING: !If [HasBinding, !Ref Binding, !Ref "AWS::NoValue"]
        PAWL_OAUTH: !If [HasOAuth, !Ref OAuth, !Ref "AWS::NoValue"]
        # generated: variables of every function
        PAWL_REGISTRATION: !Ref Registration
        PAWL_ALLOWED_ORIGINS: !Ref AllowedOrigins
        PAWL_PASSWORD_MIN_LENGTH: !Ref PasswordMinLength
        PAWL_COOKIE_PATH: !Ref CookiePath
        PAWL_COOKIE_SAME_SITE: !Ref CookieSameSite
        PAWL_COOKIE_SECURE: !Ref CookieSecure
        PAWL_ACCESS_COOKIE: !Ref AccessCookie
        PAWL_ACCESS_COOKIE_DOMAIN: !Ref AccessCookieDomain
        PAWL_AUDIENCE: !Ref Audience
        PAWL_ACCESS_TTL_SECONDS: !Ref AccessTtlSeconds
        PAWL_IDLE_TTL_SECONDS: !Ref IdleTtlSeconds
        PAWL_SESSION_TTL_SECONDS: !Ref SessionTtlSeconds
        PAWL_NATIVE_IDLE_TTL_SECONDS: !Ref NativeIdleTtlSeconds
        PAWL_NATIVE_SESSION_TTL_SECONDS: !Ref NativeSessionTtlSeconds
        PAWL_SECOND_FACTOR_ROLES: !Ref SecondFactorRoles
        PAWL_FAILURES_PER_EMAIL_AND_ADDRESS: !Ref FailuresPerEmailAndAddress
        PAWL_FAILURES_PER_ADDRESS: !Ref FailuresPerAddress
        PAWL_FAILURES_PER_EMAIL: !Ref FailuresPerEmail
        PAWL_REGISTRATIONS_PER_ADDRESS: !Ref RegistrationsPerAddress
        PAWL_PROXY_SECRET: !Ref ProxySecret
        # end generated: variables of every function

Resources:
  # The tables, the secrets and the log group outlive the stack, unless its first deploy fails.

  Table:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      <<: &schema
        BillingMode: PAY_PER_REQUEST
        AttributeDefinitions: [{ AttributeName: pk, AttributeType: S }, { AttributeName: sk, AttributeType: S }]
        KeySchema: [{ AttributeName: pk, KeyType: HASH }, { AttributeName: sk, KeyType: RANGE }]
        TimeToLiveSpecification: { AttributeName: ttl, Enabled: true }
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true }

  # The mails, events and logout tokens that have not been sent yet. It also stays when they are switched off.
  OutboxTable:
    Type: AWS::DynamoDB::Table
    Condition: HasOutbox
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties: { <<: *schema, StreamSpecification: { StreamViewType: KEYS_ONLY } }

  # Never edit GenerateSecretString: any change makes a new secret, which signs everyone out.
  AccessSecret:
    Type: AWS::SecretsManager::Secret
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Description: The keys of Pawl's access tokens. Change them with pawl keys.
      GenerateSecretString: { PasswordLength: 64, ExcludePunctuation: true }

  RefreshSecret:
    Type: AWS::SecretsManager::Secret
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Description: The keys of Pawl's refresh tokens. Change them with pawl keys.
      GenerateSecretString: { PasswordLength: 64, ExcludePunctuation: true }

  # Nothing else opens the seeds of authenticator apps, so it also stays when Totp is switched off.
  FactorSecret:
    Type: AWS::SecretsManager::Secret
    Condition: HasTotp
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Description: The keys of Pawl's TOTP seeds. Change them with pawl keys. Without this secret, no enrolled authenticator app works.
      GenerateSecretString: { PasswordLength: 64, ExcludePunctuation: true }

  # A code lasts ten minutes, so nothing is lost when this secret is deleted or replaced.
  EmailCodeSecret:
    Type: AWS::SecretsManager::Secret
    Condition: HasEmailCodes
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      Description: The key of the codes that Pawl mails.
      GenerateSecretString: { PasswordLength: 64, ExcludePunctuation: true }

  # It encrypts the RSA keys of ID tokens, which are in the table. Deleting it makes those useless, and signs nobody out.
  # Never edit GenerateSecretString: any change makes a new key, which signs before the clients know it.
  IdTokenSecret:
    Type: AWS::SecretsManager::Secret
    Condition: HasOAuth
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      Description: The keys of Pawl's ID tokens and logout tokens. Change them with pawl keys.
      GenerateSecretString: { PasswordLength: 64, ExcludePunctuation: true }

  # Never edit SecretString: any change would overwrite the keys that imports have stored.
  HashKeysSecret:
    Type: AWS::SecretsManager::Secret
    Condition: HasHashKeys
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Description: The peppers and signer keys of imported hashes, which pawl users import stores.
      SecretString: '{"pawlHashKeys":1}'

  # Each function has a role with only the actions that it sends and the secrets that it reads.
  # The first one is written out, and names with & the parts that the others repeat with *.
  #
  # A route key cannot end in a slash, so each route has a twin that ends in a variable, which may be empty.
  # A greedy twin also serves the paths below it: /password/{proxy+} brings /password/reset.
  # The gateway allows only one variable's name at each place in a path.
  # Never rename a route. CloudFormation would create it before deleting the old one, and the keys would clash.
  # Each route depends on the one above it that has the same target. CloudFormation would otherwise create
  # them all at once, and the gateway takes only 40 calls in a burst.

  LoginFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: login } }
    Properties:
      Role: !GetAtt LoginRole.Arn
      MemorySize: 1024
      Timeout: 15
      Environment:
        Variables:
          <<:
            - &tableAndBothSecrets
              PAWL_TABLE: !Ref Table
              PAWL_ACCESS_SECRET_ARN: !Ref AccessSecret
              PAWL_REFRESH_SECRET_ARN: !Ref RefreshSecret
            # These take no room unless they are used.
            - &imported
              PAWL_HASH_KEYS_ARN: !If [HasHashKeys, !Ref HashKeysSecret, !Ref "AWS::NoValue"]
              PAWL_COGNITO_CLIENT_ID: !If [HasCognito, !Ref CognitoClientId, !Ref "AWS::NoValue"]
              PAWL_COGNITO_REGION: !If [HasCognito, !Ref CognitoRegion, !Ref "AWS::NoValue"]
              PAWL_COGNITO_CLIENT_SECRET_ARN: !If [HasCognitoSecret, !Ref CognitoClientSecretArn, !Ref "AWS::NoValue"]
          PAWL_OUTBOX_TABLE: &outboxOfLogouts !If [HasOAuth, !Ref OutboxTable, !Ref "AWS::NoValue"]
          # generated: variables of login
          PAWL_TOKEN_CLAIMS: !If [SetsTokenClaims, !Ref TokenClaims, !Ref "AWS::NoValue"]
          PAWL_FAILURES_PER_DEVICE: !Ref FailuresPerDevice
          # end generated: variables of login
  LoginRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: &forLambda
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: sts:AssumeRole, Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: login
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - &writeLogs { Effect: Allow, Action: [logs:CreateLogStream, logs:PutLogEvents], Resource: [!GetAtt Logs.Arn] }
              - &readBothSecrets { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref AccessSecret, !Ref RefreshSecret] }
              - &readHashKeys !If [HasHashKeys, { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref HashKeysSecret] }, !Ref "AWS::NoValue"]
              - &readCognitoSecret !If [HasCognitoSecret, { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref CognitoClientSecretArn] }, !Ref "AWS::NoValue"]
              - <<: &onTable { Effect: Allow, Resource: [!GetAtt Table.Arn] }
                Action: [dynamodb:DeleteItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
              # Ending a session also ends its OAuth grants, and has the outbox tell their clients.
              - &listGrants !If [HasOAuth, { Effect: Allow, Action: [dynamodb:Query], Resource: [!GetAtt Table.Arn] }, !Ref "AWS::NoValue"]
              - &queueLogouts !If [HasOAuth, { Effect: Allow, Action: [dynamodb:PutItem], Resource: [!GetAtt OutboxTable.Arn] }, !Ref "AWS::NoValue"]
  LoginIntegration:
    Type: &integration AWS::ApiGatewayV2::Integration
    Properties:
      <<: &proxy { ApiId: !Ref Api, IntegrationType: AWS_PROXY, PayloadFormatVersion: "2.0" }
      IntegrationUri: !GetAtt LoginFunction.Arn
  LoginPermission:
    Type: &permission AWS::Lambda::Permission
    Properties:
      <<: &fromApi
        Action: lambda:InvokeFunction
        Principal: apigateway.amazonaws.com
        SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*
      FunctionName: !Ref LoginFunction
  # ./generate writes the marked blocks from the routes that shared/core/src/http/handlers/ declares.
  # generated: login routes
  LoginRoute: { Type: &route AWS::ApiGatewayV2::Route, Properties: &toLogin { RouteKey: "POST /api/auth/login", ApiId: !Ref Api, Target: !Sub "integrations/${LoginIntegration}" } }
  LoginSlashRoute: { Type: *route, DependsOn: LoginRoute, Properties: { <<: *toLogin, RouteKey: "POST /api/auth/login/{proxy+}" } }
  # end generated: login routes

  RefreshFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: refresh } }
    Properties:
      Role: !GetAtt RefreshRole.Arn
      Environment:
        Variables:
          <<:
            - *tableAndBothSecrets
            # Who fills the outbox asks only whether mail and events are on. The stream's id says so, and
            # makes CloudFormation update the outbox function first, so that it can send all that it gets.
            - &toOutbox
              PAWL_OUTBOX_TABLE: !If [HasOutbox, !Ref OutboxTable, ""]
              PAWL_MAIL_FROM: &mailIsOn !If [HasMail, !Ref OutboxStream, ""]
              PAWL_EVENT_BUS: !If [HasEvents, !Ref OutboxStream, ""]
          # generated: variables of refresh
          PAWL_TOKEN_CLAIMS: !If [SetsTokenClaims, !Ref TokenClaims, !Ref "AWS::NoValue"]
          PAWL_GRACE_SECONDS: !If [SetsGraceSeconds, !Ref GraceSeconds, !Ref "AWS::NoValue"]
          PAWL_REUSE_REVOKES: !If [SetsReuseRevokes, !Ref ReuseRevokes, !Ref "AWS::NoValue"]
          PAWL_REFRESHES_PER_MINUTE: !Ref RefreshesPerMinute
          # end generated: variables of refresh
  RefreshRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *forLambda
      Policies:
        - PolicyName: refresh
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - *writeLogs
              - *readBothSecrets
              - &fillOutbox !If [HasOutbox, { Effect: Allow, Action: [dynamodb:PutItem], Resource: [!GetAtt OutboxTable.Arn] }, !Ref "AWS::NoValue"]
              - { <<: *onTable, Action: [dynamodb:GetItem, dynamodb:UpdateItem] }
              - *listGrants
  RefreshIntegration: { Type: *integration, Properties: { <<: *proxy, IntegrationUri: !GetAtt RefreshFunction.Arn } }
  RefreshPermission: { Type: *permission, Properties: { <<: *fromApi, FunctionName: !Ref RefreshFunction } }
  # generated: refresh routes
  RefreshRoute: { Type: *route, Properties: &toRefresh { RouteKey: "POST /api/auth/refresh", ApiId: !Ref Api, Target: !Sub "integrations/${RefreshIntegration}" } }
  RefreshSlashRoute: { Type: *route, DependsOn: RefreshRoute, Properties: { <<: *toRefresh, RouteKey: "POST /api/auth/refresh/{proxy+}" } }
  # end generated: refresh routes

  LogoutFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: logout } }
    Properties:
      Role: !GetAtt LogoutRole.Arn
      Environment:
        Variables:
          <<: *tableAndBothSecrets
          PAWL_OUTBOX_TABLE: *outboxOfLogouts
          # generated: variables of logout
          # end generated: variables of logout
  LogoutRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *forLambda
      Policies:
        - PolicyName: logout
          PolicyDocument:
            Version: "2012-10-17"
            Statement: [*writeLogs, *readBothSecrets, { <<: *onTable, Action: [dynamodb:UpdateItem] }, *listGrants, *queueLogouts]
  LogoutIntegration: { Type: *integration, Properties: { <<: *proxy, IntegrationUri: !GetAtt LogoutFunction.Arn } }
  LogoutPermission: { Type: *permission, Properties: { <<: *fromApi, FunctionName: !Ref LogoutFunction } }
  # generated: logout routes
  LogoutRoute: { Type: *route, Properties: &toLogout { RouteKey: "POST /api/auth/logout", ApiId: !Ref Api, Target: !Sub "integrations/${LogoutIntegration}" } }
  LogoutSlashRoute: { Type: *route, DependsOn: LogoutRoute, Properties: { <<: *toLogout, RouteKey: "POST /api/auth/logout/{proxy+}" } }
  # end generated: logout routes

  LogoutAllFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: logout-all } }
    Properties:
      Role: !GetAtt LogoutAllRole.Arn
      Environment:
        Variables:
          <<: &tableAndAccessSecret { PAWL_TABLE: !Ref Table, PAWL_ACCESS_SECRET_ARN: !Ref AccessSecret }
          PAWL_OUTBOX_TABLE: *outboxOfLogouts
          # generated: variables of logout-all
          # end generated: variables of logout-all
  LogoutAllRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *forLambda
      Policies:
        - PolicyName: logout-all
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - *writeLogs
              - &readAccessSecret { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref AccessSecret] }
              - { <<: *onTable, Action: [dynamodb:GetItem, dynamodb:UpdateItem] }
              - *queueLogouts
  LogoutAllIntegration: { Type: *integration, Properties: { <<: *proxy, IntegrationUri: !GetAtt LogoutAllFunction.Arn } }
  LogoutAllPermission: { Type: *permission, Properties: { <<: *fromApi, FunctionName: !Ref LogoutAllFunction } }
  # generated: logout-all routes
  LogoutAllRoute: { Type: *route, Properties: &toLogoutAll { RouteKey: "POST /api/auth/logout-all", ApiId: !Ref Api, Target: !Sub "integrations/${LogoutAllIntegration}" } }
  LogoutAllSlashRoute: { Type: *route, DependsOn: LogoutAllRoute, Properties: { <<: *toLogoutAll, RouteKey: "POST /api/auth/logout-all/{proxy+}" } }
  # end generated: logout-all routes

  # The ARN of the providers' secret tells it that they are on. It may not read the secret.
  AccountFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: account } }
    Properties:
      Role: !GetAtt AccountRole.Arn
      MemorySize: 1024
      Timeout: 15
      Environment:
        Variables:
          <<: [*tableAndBothSecrets, *toOutbox, *imported]
          PAWL_FACTOR_SECRET_ARN: &factorSecret !If [HasTotp, !Ref FactorSecret, ""]
          PAWL_EMAIL_CODE_SECRET_ARN: &emailCodeSecret !If [HasEmailCodes, !Ref EmailCodeSecret, !Ref "AWS::NoValue"]
          # generated: variables of account
          PAWL_RECENT_LOGIN_SECONDS: !Ref RecentLoginSeconds
          PAWL_PWNED_PASSWORDS: !Ref PwnedPasswords
          PAWL_PWNED_PASSWORDS_URL: !Ref PwnedPasswordsUrl
          PAWL_TERMS_URL: !If [SetsTermsUrl, !Ref TermsUrl, !Ref "AWS::NoValue"]
          PAWL_SIGNUP_DOMAINS: !If [SetsSignupDomains, !Ref SignupDomains, !Ref "AWS::NoValue"]
          PAWL_SIGNUP_HOOK_URL: !If [SetsSignupHookUrl, !Ref SignupHookUrl, !Ref "AWS::NoValue"]
          PAWL_TOKEN_CLAIMS: !If [SetsTokenClaims, !Ref TokenClaims, !Ref "AWS::NoValue"]
          PAWL_GRACE_SECONDS: !If [SetsGraceSeconds, !Ref GraceSeconds, !Ref "AWS::NoValue"]
          PAWL_REUSE_REVOKES: !If [SetsReuseRevokes, !Ref ReuseRevokes, !Ref "AWS::NoValue"]
          PAWL_WEBHOOK_SECRET_ARN: !If [SetsWebhookSecretArn, !Ref WebhookSecretArn, !Ref "AWS::NoValue"]
          PAWL_EMAIL_LOGIN: !Ref EmailLogin
          PAWL_APP_NAME: !Ref AppName
          PAWL_APP_URL: !Ref AppUrl
          PAWL_PASSKEY_RP_ID: !Ref PasskeyRpId
          PAWL_PROVIDERS_ARN: !Ref ProvidersArn
          PAWL_WRONG_CODES_PER_USER: !Ref WrongCodesPerUser
          PAWL_WRONG_CODES_PER_EMAIL: !If [SetsWrongCodesPerEmail, !Ref WrongCodesPerEmail, !Ref "AWS::NoValue"]
          PAWL_MAILS_PER_ADDRESS: !Ref MailsPerAddress
          # end generated: variables of account
  AccountRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *forLambda
      Policies:
        - PolicyName: account
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - *writeLogs
              - *readBothSecrets
              - !If [HasTotp, { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref FactorSecret] }, !Ref "AWS::NoValue"]
              - &readEmailCodeSecret !If [HasEmailCodes, { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref EmailCodeSecret] }, !Ref "AWS::NoValue"]
              - *readHashKeys
              - *readCognitoSecret
              - &readHookSecret !If [SignsHookCalls, { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref WebhookSecretArn] }, !Ref "AWS::NoValue"]
              - *fillOutbox
              - { <<: *onTable, Action: [dynamodb:DeleteItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:Query, dynamodb:UpdateItem] }
  AccountIntegration: { Type: *integration, Properties: { <<: *proxy, IntegrationUri: !GetAtt AccountFunction.Arn } }
  AccountPermission: { Type: *permission, Properties: { <<: *fromApi, FunctionName: !Ref AccountFunction } }
  # generated: account routes
  RegisterRoute: { Type: *route, Properties: &toAccount { RouteKey: "POST /api/auth/register", ApiId: !Ref Api, Target: !Sub "integrations/${AccountIntegration}" } }
  RegisterSlashRoute: { Type: *route, DependsOn: RegisterRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/register/{proxy+}" } }
  PasswordRoute: { Type: *route, DependsOn: RegisterSlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/password" } }
  PasswordSlashRoute: { Type: *route, DependsOn: PasswordRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/password/{proxy+}" } }
  MeRoute: { Type: *route, DependsOn: PasswordSlashRoute, Properties: { <<: *toAccount, RouteKey: "GET /api/auth/me" } }
  MeSlashRoute: { Type: *route, DependsOn: MeRoute, Properties: { <<: *toAccount, RouteKey: "GET /api/auth/me/{proxy+}" } }
  MeHeadRoute: { Type: *route, DependsOn: MeSlashRoute, Properties: { <<: *toAccount, RouteKey: "HEAD /api/auth/me" } }
  MeHeadSlashRoute: { Type: *route, DependsOn: MeHeadRoute, Properties: { <<: *toAccount, RouteKey: "HEAD /api/auth/me/{proxy+}" } }
  SessionsRoute: { Type: *route, DependsOn: MeHeadSlashRoute, Properties: { <<: *toAccount, RouteKey: "GET /api/auth/sessions" } }
  SessionsSlashRoute: { Type: *route, DependsOn: SessionsRoute, Properties: { <<: *toAccount, RouteKey: "GET /api/auth/sessions/{id}" } }
  SessionsHeadRoute: { Type: *route, DependsOn: SessionsSlashRoute, Properties: { <<: *toAccount, RouteKey: "HEAD /api/auth/sessions" } }
  SessionsHeadSlashRoute: { Type: *route, DependsOn: SessionsHeadRoute, Properties: { <<: *toAccount, RouteKey: "HEAD /api/auth/sessions/{id}" } }
  EndSessionRoute: { Type: *route, DependsOn: SessionsHeadSlashRoute, Properties: { <<: *toAccount, RouteKey: "DELETE /api/auth/sessions/{id}" } }
  EndSessionSlashRoute: { Type: *route, DependsOn: EndSessionRoute, Properties: { <<: *toAccount, RouteKey: "DELETE /api/auth/sessions/{id}/{proxy+}" } }
  GetPageTokenRoute: { Type: *route, DependsOn: EndSessionSlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/page-token" } }
  GetPageTokenSlashRoute: { Type: *route, DependsOn: GetPageTokenRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/page-token/{proxy+}" } }
  SignUpRoute: { Type: *route, DependsOn: GetPageTokenSlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/signup" } }
  SignUpSlashRoute: { Type: *route, DependsOn: SignUpRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/signup/{proxy+}" } }
  EmailLoginRoute: { Type: *route, DependsOn: SignUpSlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/login/email" } }
  EmailLoginSlashRoute: { Type: *route, DependsOn: EmailLoginRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/login/email/{proxy+}" } }
  EmailRoute: { Type: *route, DependsOn: EmailLoginSlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/email/{proxy+}" } }
  UndoEmailChangeRoute: { Type: *route, DependsOn: EmailRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/email/undo" } }
  UndoEmailChangeSlashRoute: { Type: *route, DependsOn: UndoEmailChangeRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/email/undo/{proxy+}" } }
  LinkRoute: { Type: *route, DependsOn: UndoEmailChangeSlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/link" } }
  LinkSlashRoute: { Type: *route, DependsOn: LinkRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/link/{proxy+}" } }
  AccountRoute: { Type: *route, DependsOn: LinkSlashRoute, Properties: { <<: *toAccount, RouteKey: "GET /api/auth/account" } }
  AccountSlashRoute: { Type: *route, DependsOn: AccountRoute, Properties: { <<: *toAccount, RouteKey: "GET /api/auth/account/{proxy+}" } }
  AccountHeadRoute: { Type: *route, DependsOn: AccountSlashRoute, Properties: { <<: *toAccount, RouteKey: "HEAD /api/auth/account" } }
  AccountHeadSlashRoute: { Type: *route, DependsOn: AccountHeadRoute, Properties: { <<: *toAccount, RouteKey: "HEAD /api/auth/account/{proxy+}" } }
  UpdateAccountRoute: { Type: *route, DependsOn: AccountHeadSlashRoute, Properties: { <<: *toAccount, RouteKey: "PATCH /api/auth/account" } }
  UpdateAccountSlashRoute: { Type: *route, DependsOn: UpdateAccountRoute, Properties: { <<: *toAccount, RouteKey: "PATCH /api/auth/account/{proxy+}" } }
  DeleteAccountRoute: { Type: *route, DependsOn: UpdateAccountSlashRoute, Properties: { <<: *toAccount, RouteKey: "DELETE /api/auth/account" } }
  DeleteAccountSlashRoute: { Type: *route, DependsOn: DeleteAccountRoute, Properties: { <<: *toAccount, RouteKey: "DELETE /api/auth/account/{proxy+}" } }
  ExportAccountRoute: { Type: *route, DependsOn: DeleteAccountSlashRoute, Properties: { <<: *toAccount, RouteKey: "GET /api/auth/account/export" } }
  ExportAccountSlashRoute: { Type: *route, DependsOn: ExportAccountRoute, Properties: { <<: *toAccount, RouteKey: "GET /api/auth/account/export/{proxy+}" } }
  ExportAccountHeadRoute: { Type: *route, DependsOn: ExportAccountSlashRoute, Properties: { <<: *toAccount, RouteKey: "HEAD /api/auth/account/export" } }
  ExportAccountHeadSlashRoute: { Type: *route, DependsOn: ExportAccountHeadRoute, Properties: { <<: *toAccount, RouteKey: "HEAD /api/auth/account/export/{proxy+}" } }
  TotpRoute: { Type: *route, DependsOn: ExportAccountHeadSlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/totp" } }
  TotpSlashRoute: { Type: *route, DependsOn: TotpRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/totp/{proxy+}" } }
  DeleteTotpRoute: { Type: *route, DependsOn: TotpSlashRoute, Properties: { <<: *toAccount, RouteKey: "DELETE /api/auth/totp" } }
  DeleteTotpSlashRoute: { Type: *route, DependsOn: DeleteTotpRoute, Properties: { <<: *toAccount, RouteKey: "DELETE /api/auth/totp/{proxy+}" } }
  RecoveryCodesRoute: { Type: *route, DependsOn: DeleteTotpSlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/recovery-codes" } }
  RecoveryCodesSlashRoute: { Type: *route, DependsOn: RecoveryCodesRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/recovery-codes/{proxy+}" } }
  SecondFactorRoute: { Type: *route, DependsOn: RecoveryCodesSlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/login/second-factor" } }
  SecondFactorSlashRoute: { Type: *route, DependsOn: SecondFactorRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/login/second-factor/{proxy+}" } }
  PasskeysRoute: { Type: *route, DependsOn: SecondFactorSlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/passkeys" } }
  PasskeysSlashRoute: { Type: *route, DependsOn: PasskeysRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/passkeys/{id}" } }
  PasskeyOptionsRoute: { Type: *route, DependsOn: PasskeysSlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/passkeys/options" } }
  PasskeyOptionsSlashRoute: { Type: *route, DependsOn: PasskeyOptionsRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/passkeys/options/{proxy+}" } }
  DeletePasskeyRoute: { Type: *route, DependsOn: PasskeyOptionsSlashRoute, Properties: { <<: *toAccount, RouteKey: "DELETE /api/auth/passkeys/{id}" } }
  DeletePasskeySlashRoute: { Type: *route, DependsOn: DeletePasskeyRoute, Properties: { <<: *toAccount, RouteKey: "DELETE /api/auth/passkeys/{id}/{proxy+}" } }
  PasskeyLoginRoute: { Type: *route, DependsOn: DeletePasskeySlashRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/login/passkey" } }
  PasskeyLoginSlashRoute: { Type: *route, DependsOn: PasskeyLoginRoute, Properties: { <<: *toAccount, RouteKey: "POST /api/auth/login/passkey/{proxy+}" } }
  # end generated: account routes

  ProvidersFunction:
    Type: AWS::Serverless::Function
    Condition: HasProviders
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: providers } }
    Properties:
      Role: !GetAtt ProvidersRole.Arn
      # It makes its TLS handshakes with a provider while someone waits.
      MemorySize: 256
      # A provider gets 6 seconds, DynamoDB 3, reading the secrets again 5, and the sign-up hook with its secret 5.
      Timeout: 25
      Environment:
        Variables:
          <<: [*tableAndBothSecrets, *toOutbox]
          # generated: variables of providers
          PAWL_RECENT_LOGIN_SECONDS: !Ref RecentLoginSeconds
          PAWL_TERMS_URL: !If [SetsTermsUrl, !Ref TermsUrl, !Ref "AWS::NoValue"]
          PAWL_SIGNUP_DOMAINS: !If [SetsSignupDomains, !Ref SignupDomains, !Ref "AWS::NoValue"]
          PAWL_SIGNUP_HOOK_URL: !If [SetsSignupHookUrl, !Ref SignupHookUrl, !Ref "AWS::NoValue"]
          PAWL_TOKEN_CLAIMS: !If [SetsTokenClaims, !Ref TokenClaims, !Ref "AWS::NoValue"]
          PAWL_WEBHOOK_SECRET_ARN: !If [SetsWebhookSecretArn, !Ref WebhookSecretArn, !Ref "AWS::NoValue"]
          PAWL_EMAIL_LOGIN: !Ref EmailLogin
          PAWL_APP_NAME: !Ref AppName
          PAWL_APP_URL: !Ref AppUrl
          PAWL_PASSKEY_RP_ID: !Ref PasskeyRpId
          PAWL_PROVIDERS_ARN: !Ref ProvidersArn
          PAWL_LOGIN_URL: !Ref LoginUrl
          PAWL_WRONG_CODES_PER_USER: !Ref WrongCodesPerUser
          PAWL_MAILS_PER_ADDRESS: !Ref MailsPerAddress
          # end generated: variables of providers
  ProvidersRole:
    Type: AWS::IAM::Role
    Condition: HasProviders
    Properties:
      AssumeRolePolicyDocument: *forLambda
      Policies:
        - PolicyName: providers
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - *writeLogs
              - *readBothSecrets
              - { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref ProvidersArn] }
              - *readHookSecret
              - *fillOutbox
              - { <<: *onTable, Action: [dynamodb:DeleteItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:Query, dynamodb:UpdateItem] }
  ProvidersIntegration: { Type: *integration, Condition: HasProviders, Properties: { <<: *proxy, IntegrationUri: !GetAtt ProvidersFunction.Arn } }
  ProvidersPermission: { Type: *permission, Condition: HasProviders, Properties: { <<: *fromApi, FunctionName: !Ref ProvidersFunction } }
  # generated: providers routes
  ProvidersRoute: { Type: *route, Condition: HasProviders, Properties: &toProviders { RouteKey: "GET /api/auth/providers", ApiId: !Ref Api, Target: !Sub "integrations/${ProvidersIntegration}" } }
  ProvidersSlashRoute: { Type: *route, Condition: HasProviders, DependsOn: ProvidersRoute, Properties: { <<: *toProviders, RouteKey: "GET /api/auth/providers/{name}" } }
  ProvidersHeadRoute: { Type: *route, Condition: HasProviders, DependsOn: ProvidersSlashRoute, Properties: { <<: *toProviders, RouteKey: "HEAD /api/auth/providers" } }
  ProvidersHeadSlashRoute: { Type: *route, Condition: HasProviders, DependsOn: ProvidersHeadRoute, Properties: { <<: *toProviders, RouteKey: "HEAD /api/auth/providers/{name}" } }
  ProviderGetRoute: { Type: *route, Condition: HasProviders, DependsOn: ProvidersHeadSlashRoute, Properties: { <<: *toProviders, RouteKey: "GET /api/auth/providers/{name}/{proxy+}" } }
  ProviderHeadRoute: { Type: *route, Condition: HasProviders, DependsOn: ProviderGetRoute, Properties: { <<: *toProviders, RouteKey: "HEAD /api/auth/providers/{name}/{proxy+}" } }
  ProviderPostRoute: { Type: *route, Condition: HasProviders, DependsOn: ProviderHeadRoute, Properties: { <<: *toProviders, RouteKey: "POST /api/auth/providers/{name}/{proxy+}" } }
  ProviderUnlinkRoute: { Type: *route, Condition: HasProviders, DependsOn: ProviderPostRoute, Properties: { <<: *toProviders, RouteKey: "DELETE /api/auth/providers/{name}" } }
  ProviderUnlinkSlashRoute: { Type: *route, Condition: HasProviders, DependsOn: ProviderUnlinkRoute, Properties: { <<: *toProviders, RouteKey: "DELETE /api/auth/providers/{name}/{proxy+}" } }
  ProviderCallbackRoute: { Type: *route, Condition: HasProviders, DependsOn: ProviderUnlinkSlashRoute, Properties: { <<: *toProviders, RouteKey: "GET /api/auth/providers/{name}/callback" } }
  ProviderPostedCallbackRoute: { Type: *route, Condition: HasProviders, DependsOn: ProviderCallbackRoute, Properties: { <<: *toProviders, RouteKey: "POST /api/auth/providers/{name}/callback" } }
  # end generated: providers routes

  OAuthFunction:
    Type: AWS::Serverless::Function
    Condition: HasOAuth
    # No grant may exist before the functions that end grants know of OAuth. Waiting for a last route
    # also keeps the number of routes that are created at once at ten.
    DependsOn: [AccountFunction, LoginFunction, LogoutFunction, LogoutAllSlashRoute, RefreshFunction]
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: oauth } }
    Properties:
      Role: !GetAtt OAuthRole.Arn
      # It signs with RSA, and may have to generate that key while a client waits. Lambda's CPU grows with the memory.
      MemorySize: 512
      Timeout: 20
      Environment:
        Variables:
          <<: [*tableAndBothSecrets, *toOutbox]
          PAWL_ID_TOKEN_SECRET_ARN: !Ref IdTokenSecret
          # generated: variables of oauth
          PAWL_RECENT_LOGIN_SECONDS: !Ref RecentLoginSeconds
          PAWL_TOKEN_CLAIMS: !If [SetsTokenClaims, !Ref TokenClaims, !Ref "AWS::NoValue"]
          PAWL_GRACE_SECONDS: !If [SetsGraceSeconds, !Ref GraceSeconds, !Ref "AWS::NoValue"]
          PAWL_REUSE_REVOKES: !If [SetsReuseRevokes, !Ref ReuseRevokes, !Ref "AWS::NoValue"]
          PAWL_LANGUAGES: !If [SetsLanguages, !Ref Languages, !Ref "AWS::NoValue"]
          PAWL_APP_NAME: !Ref AppName
          PAWL_APP_URL: !Ref AppUrl
          PAWL_LOGO_URL: !Ref LogoUrl
          PAWL_PAGE_WORDS_ARN: !If [SetsPageWordsArn, !Ref PageWordsArn, !Ref "AWS::NoValue"]
          PAWL_LOGIN_URL: !Ref LoginUrl
          # end generated: variables of oauth
  OAuthRole:
    Type: AWS::IAM::Role
    Condition: HasOAuth
    Properties:
      AssumeRolePolicyDocument: *forLambda
      Policies:
        - PolicyName: oauth
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - *writeLogs
              - *readBothSecrets
              - { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref IdTokenSecret] }
              # It words the page for a wrong client or redirect URI.
              - &readPageWords !If [HasPageWords, { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref PageWordsArn] }, !Ref "AWS::NoValue"]
              - { Effect: Allow, Action: [dynamodb:PutItem], Resource: [!GetAtt OutboxTable.Arn] }
              - { <<: *onTable, Action: [dynamodb:DeleteItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:Query, dynamodb:UpdateItem] }
  OAuthIntegration: { Type: *integration, Condition: HasOAuth, Properties: { <<: *proxy, IntegrationUri: !GetAtt OAuthFunction.Arn } }
  OAuthPermission: { Type: *permission, Condition: HasOAuth, Properties: { <<: *fromApi, FunctionName: !Ref OAuthFunction } }
  # generated: oauth routes
  GrantsRoute: { Type: *route, Condition: HasOAuth, Properties: &toOAuth { RouteKey: "GET /api/auth/grants", ApiId: !Ref Api, Target: !Sub "integrations/${OAuthIntegration}" } }
  GrantsSlashRoute: { Type: *route, Condition: HasOAuth, DependsOn: GrantsRoute, Properties: { <<: *toOAuth, RouteKey: "GET /api/auth/grants/{id}" } }
  GrantsHeadRoute: { Type: *route, Condition: HasOAuth, DependsOn: GrantsSlashRoute, Properties: { <<: *toOAuth, RouteKey: "HEAD /api/auth/grants" } }
  GrantsHeadSlashRoute: { Type: *route, Condition: HasOAuth, DependsOn: GrantsHeadRoute, Properties: { <<: *toOAuth, RouteKey: "HEAD /api/auth/grants/{id}" } }
  EndGrantRoute: { Type: *route, Condition: HasOAuth, DependsOn: GrantsHeadSlashRoute, Properties: { <<: *toOAuth, RouteKey: "DELETE /api/auth/grants/{id}" } }
  EndGrantSlashRoute: { Type: *route, Condition: HasOAuth, DependsOn: EndGrantRoute, Properties: { <<: *toOAuth, RouteKey: "DELETE /api/auth/grants/{id}/{proxy+}" } }
  OAuthRoute: { Type: *route, Condition: HasOAuth, DependsOn: EndGrantSlashRoute, Properties: { <<: *toOAuth, RouteKey: "ANY /api/auth/oauth/{proxy+}" } }
  # end generated: oauth routes

  AdminFunction:
    Type: AWS::Serverless::Function
    Condition: HasAdmin
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: admin } }
    Properties:
      Role: !GetAtt AdminRole.Arn
      MemorySize: 1024
      Timeout: 15
      Environment:
        Variables:
          <<: [*tableAndBothSecrets, *toOutbox]
          # generated: variables of admin
          PAWL_RECENT_LOGIN_SECONDS: !Ref RecentLoginSeconds
          PAWL_PWNED_PASSWORDS: !Ref PwnedPasswords
          PAWL_PWNED_PASSWORDS_URL: !Ref PwnedPasswordsUrl
          PAWL_TOKEN_CLAIMS: !If [SetsTokenClaims, !Ref TokenClaims, !Ref "AWS::NoValue"]
          PAWL_APP_NAME: !Ref AppName
          PAWL_APP_URL: !Ref AppUrl
          # end generated: variables of admin
  AdminRole:
    Type: AWS::IAM::Role
    Condition: HasAdmin
    Properties:
      AssumeRolePolicyDocument: *forLambda
      Policies:
        - PolicyName: admin
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - *writeLogs
              - *readBothSecrets
              - *fillOutbox
              - { <<: *onTable, Action: [dynamodb:DeleteItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:Query, dynamodb:Scan, dynamodb:UpdateItem] }
  AdminIntegration: { Type: *integration, Condition: HasAdmin, Properties: { <<: *proxy, IntegrationUri: !GetAtt AdminFunction.Arn } }
  AdminPermission: { Type: *permission, Condition: HasAdmin, Properties: { <<: *fromApi, FunctionName: !Ref AdminFunction } }
  # Creating a user hashes a password, so it has a throttle of its own. The stage keeps the throttle of a route that is gone,
  # and then refuses every update. Those routes therefore always exist, and lead to `discovery` while the admin API is off.
  # generated: admin routes
  AdminRoute: { Type: *route, Condition: HasAdmin, Properties: &toAdmin { RouteKey: "ANY /api/auth/admin/{proxy+}", ApiId: !Ref Api, AuthorizationType: AWS_IAM, Target: !Sub "integrations/${AdminIntegration}" } }
  CreateUserRoute: { Type: *route, Properties: &toAdminIfOn { RouteKey: "POST /api/auth/admin/users", ApiId: !Ref Api, AuthorizationType: !If [HasAdmin, AWS_IAM, NONE], Target: !If [HasAdmin, !Sub "integrations/${AdminIntegration}", !Sub "integrations/${DiscoveryIntegration}"] } }
  CreateUserSlashRoute: { Type: *route, DependsOn: CreateUserRoute, Properties: { <<: *toAdminIfOn, RouteKey: "POST /api/auth/admin/users/{id}" } }
  # end generated: admin routes
  # Never edit Description: any change makes a new policy, which nobody has attached.
  AdminPolicy:
    Type: AWS::IAM::ManagedPolicy
    Condition: HasAdmin
    Properties:
      Description: Allows all of Pawl's admin API, which can sign in as any user.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [execute-api:Invoke]
            Resource: [!Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*/*/api/auth/admin/*"]

  DiscoveryFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: discovery } }
    Properties:
      Role: !GetAtt DiscoveryRole.Arn
      # With OAuth it generates each new RSA key, while a verifier waits for the key set.
      MemorySize: !If [HasOAuth, 1024, 128]
      Environment:
        Variables:
          PAWL_ACCESS_SECRET_ARN: !Ref AccessSecret
          PAWL_TABLE: !If [HasOAuth, !Ref Table, !Ref "AWS::NoValue"]
          PAWL_ID_TOKEN_SECRET_ARN: &idTokenSecret !If [HasOAuth, !Ref IdTokenSecret, !Ref "AWS::NoValue"]
          # generated: variables of discovery
          PAWL_LANGUAGES: !If [SetsLanguages, !Ref Languages, !Ref "AWS::NoValue"]
          # end generated: variables of discovery
  DiscoveryRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *forLambda
      Policies:
        - PolicyName: discovery
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - *writeLogs
              - *readAccessSecret
              - &readIdTokenSecret !If [HasOAuth, { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref IdTokenSecret] }, !Ref "AWS::NoValue"]
              - &keepIdTokenKeys !If
                - HasOAuth
                - Effect: Allow
                  Action: [dynamodb:GetItem, dynamodb:PutItem]
                  Resource: [!GetAtt Table.Arn]
                  Condition: { "ForAllValues:StringEquals": { "dynamodb:LeadingKeys": ["OAUTH#KEYS"] } }
                - !Ref AWS::NoValue
  DiscoveryIntegration: { Type: *integration, Properties: { <<: *proxy, IntegrationUri: !GetAtt DiscoveryFunction.Arn } }
  DiscoveryPermission: { Type: *permission, Properties: { <<: *fromApi, FunctionName: !Ref DiscoveryFunction } }
  # OtherRoute brings preflights, 404s and 405s to this function, because its role allows the least.
  # generated: discovery routes
  JwksRoute: { Type: *route, Properties: &toDiscovery { RouteKey: "GET /api/auth/.well-known/jwks.json", ApiId: !Ref Api, Target: !Sub "integrations/${DiscoveryIntegration}" } }
  OpenIdRoute: { Type: *route, DependsOn: JwksRoute, Properties: { <<: *toDiscovery, RouteKey: "GET /api/auth/.well-known/openid-configuration" } }
  OtherRoute: { Type: *route, DependsOn: OpenIdRoute, Properties: { <<: *toDiscovery, RouteKey: "ANY /api/auth/{proxy+}" } }
  OAuthRootRoute: { Type: *route, Condition: HasOAuth, DependsOn: OtherRoute, Properties: { <<: *toDiscovery, RouteKey: "ANY /.well-known/oauth-authorization-server/{proxy+}" } }
  OpenIdRootRoute: { Type: *route, Condition: HasOAuth, DependsOn: OAuthRootRoute, Properties: { <<: *toDiscovery, RouteKey: "ANY /.well-known/openid-configuration/{proxy+}" } }
  # end generated: discovery routes

  # It limits nobody by address, so it goes without ProxySecret, behind CloudFront too.
  # The ARNs tell it that TOTP, mailed codes and providers are on. It may read none of the secrets.
  PagesFunction:
    Type: AWS::Serverless::Function
    Condition: HasPages
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: pages } }
    Properties:
      Role: !GetAtt PagesRole.Arn
      Environment:
        Variables:
          PAWL_MAIL_FROM: *mailIsOn
          PAWL_FACTOR_SECRET_ARN: *factorSecret
          PAWL_EMAIL_CODE_SECRET_ARN: *emailCodeSecret
          PAWL_PROXY_SECRET: ""
          # generated: variables of pages
          PAWL_RECENT_LOGIN_SECONDS: !Ref RecentLoginSeconds
          PAWL_SIGNUP_FIELDS: !If [SetsSignupFields, !Ref SignupFields, !Ref "AWS::NoValue"]
          PAWL_TERMS_URL: !If [SetsTermsUrl, !Ref TermsUrl, !Ref "AWS::NoValue"]
          PAWL_PRIVACY_URL: !If [SetsPrivacyUrl, !Ref PrivacyUrl, !Ref "AWS::NoValue"]
          PAWL_LANGUAGES: !If [SetsLanguages, !Ref Languages, !Ref "AWS::NoValue"]
          PAWL_EMAIL_LOGIN: !Ref EmailLogin
          PAWL_APP_NAME: !Ref AppName
          PAWL_APP_URL: !Ref AppUrl
          PAWL_LOGO_URL: !Ref LogoUrl
          PAWL_ACCENT_COLOR: !Ref AccentColor
          PAWL_PAGE_WORDS_ARN: !If [SetsPageWordsArn, !Ref PageWordsArn, !Ref "AWS::NoValue"]
          PAWL_PAGE_CSS_ARN: !If [SetsPageCssArn, !Ref PageCssArn, !Ref "AWS::NoValue"]
          PAWL_PASSKEY_RP_ID: !Ref PasskeyRpId
          PAWL_PROVIDERS_ARN: !Ref ProvidersArn
          PAWL_LOGIN_URL: !Ref LoginUrl
          PAWL_WRONG_CODES_PER_USER: !Ref WrongCodesPerUser
          PAWL_MAILS_PER_ADDRESS: !Ref MailsPerAddress
          # end generated: variables of pages
  PagesRole:
    Type: AWS::IAM::Role
    Condition: HasPages
    Properties:
      AssumeRolePolicyDocument: *forLambda
      Policies:
        - PolicyName: pages
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - *writeLogs
              - *readPageWords
              - !If [HasPageCss, { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref PageCssArn] }, !Ref "AWS::NoValue"]
  PagesIntegration: { Type: *integration, Condition: HasPages, Properties: { <<: *proxy, IntegrationUri: !GetAtt PagesFunction.Arn } }
  PagesPermission: { Type: *permission, Condition: HasPages, Properties: { <<: *fromApi, FunctionName: !Ref PagesFunction } }
  # generated: pages routes
  PagesRoute: { Type: *route, Condition: HasPages, Properties: &toPages { RouteKey: "GET /api/auth/ui/{proxy+}", ApiId: !Ref Api, Target: !Sub "integrations/${PagesIntegration}" } }
  PagesHeadRoute: { Type: *route, Condition: HasPages, DependsOn: PagesRoute, Properties: { <<: *toPages, RouteKey: "HEAD /api/auth/ui/{proxy+}" } }
  # end generated: pages routes

  AuthorizerFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: authorizer } }
    Properties:
      Role: !GetAtt AuthorizerRole.Arn
      Environment:
        Variables:
          <<: *tableAndAccessSecret
          # generated: variables of authorizer
          # end generated: variables of authorizer
  AuthorizerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *forLambda
      Policies:
        - PolicyName: authorizer
          PolicyDocument:
            Version: "2012-10-17"
            Statement: [*writeLogs, *readAccessSecret, { <<: *onTable, Action: [dynamodb:GetItem] }]

  OutboxFunction:
    Type: AWS::Serverless::Function
    Condition: HasOutbox
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: outbox } }
    Properties:
      Role: !GetAtt OutboxRole.Arn
      MemorySize: 256
      # A batch is sent all at once. A mail's tries take up to 132 seconds, and the rest is for DynamoDB.
      Timeout: 240
      Environment:
        Variables:
          PAWL_TABLE: !Ref Table
          PAWL_OUTBOX_TABLE: !Ref OutboxTable
          PAWL_EVENT_BUS: !Ref EventBus
          PAWL_MAIL_FROM: !Ref MailFrom
          PAWL_EMAIL_CODE_SECRET_ARN: *emailCodeSecret
          PAWL_ID_TOKEN_SECRET_ARN: *idTokenSecret
          # It serves no request and issues no access token, and a returnTo was checked before it was stored.
          PAWL_ALLOWED_ORIGINS: ""
          PAWL_AUDIENCE: ""
          PAWL_PROXY_SECRET: ""
          # generated: variables of outbox
          PAWL_RECENT_LOGIN_SECONDS: !Ref RecentLoginSeconds
          PAWL_WEBHOOK_URL: !If [SetsWebhookUrl, !Ref WebhookUrl, !Ref "AWS::NoValue"]
          PAWL_WEBHOOK_SECRET_ARN: !If [SetsWebhookSecretArn, !Ref WebhookSecretArn, !Ref "AWS::NoValue"]
          PAWL_SMTP_URL_ARN: !Ref SmtpUrlArn
          PAWL_MAIL_WORDING_ARN: !Ref MailWordingArn
          PAWL_LANGUAGES: !If [SetsLanguages, !Ref Languages, !Ref "AWS::NoValue"]
          PAWL_EMAIL_LOGIN: !Ref EmailLogin
          PAWL_LINK_URL: !Ref LinkUrl
          PAWL_APP_NAME: !Ref AppName
          PAWL_APP_URL: !Ref AppUrl
          PAWL_LOGO_URL: !Ref LogoUrl
          PAWL_ACCENT_COLOR: !Ref AccentColor
          PAWL_WRONG_CODES_PER_EMAIL: !If [SetsWrongCodesPerEmail, !Ref WrongCodesPerEmail, !Ref "AWS::NoValue"]
          PAWL_MAILS_PER_EMAIL: !Ref MailsPerEmail
          PAWL_MAILS_PER_ADDRESS: !Ref MailsPerAddress
          # end generated: variables of outbox
  OutboxRole:
    Type: AWS::IAM::Role
    Condition: HasOutbox
    Properties:
      AssumeRolePolicyDocument: *forLambda
      Policies:
        - PolicyName: outbox
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - *writeLogs
              - !If
                - HasMail
                - { Effect: Allow, Action: [dynamodb:DeleteItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:Query, dynamodb:UpdateItem], Resource: [!GetAtt Table.Arn] }
                - !Ref AWS::NoValue
              - { Effect: Allow, Action: [dynamodb:DeleteItem, dynamodb:GetItem, dynamodb:UpdateItem], Resource: [!GetAtt OutboxTable.Arn] }
              - Effect: Allow
                Action: [dynamodb:DescribeStream, dynamodb:GetRecords, dynamodb:GetShardIterator, dynamodb:ListStreams]
                Resource: [!GetAtt OutboxTable.StreamArn]
              # It ends grants, reads their clients, and signs logout tokens.
              - !If [HasOAuth, { Effect: Allow, Action: [dynamodb:GetItem, dynamodb:Query, dynamodb:UpdateItem], Resource: [!GetAtt Table.Arn] }, !Ref "AWS::NoValue"]
              - *keepIdTokenKeys
              - *readIdTokenSecret
              # It makes an item for each call to the webhook or to a client.
              - !If [HasReceivers, { Effect: Allow, Action: [dynamodb:PutItem], Resource: [!GetAtt OutboxTable.Arn] }, !Ref "AWS::NoValue"]
              - !If [SignsWebhookCalls, { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref WebhookSecretArn] }, !Ref "AWS::NoValue"]
              - *readEmailCodeSecret
              - !If [HasWording, { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref MailWordingArn] }, !Ref "AWS::NoValue"]
              - !If [HasSmtp, { Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: [!Ref SmtpUrlArn] }, !Ref "AWS::NoValue"]
              - !If
                - HasBus
                - Effect: Allow
                  Action: [events:PutEvents]
                  # Each is a part of the ARN. Where EventBus is a name, it is what is appended to that.
                  Resource:
                    - !Sub
                      - arn:${AWS::Partition}:events:${AWS::Region}:${Account}:event-bus/${Name}
                      - Account: !Select [4, !Split [":", !Sub "${EventBus}::::${AWS::AccountId}"]]
                        Name: !Select [1, !Split ["/", !Sub "${EventBus}/${EventBus}"]]
                  Condition: { StringEquals: { "events:source": pawl } }
                - !Ref AWS::NoValue
              - !If
                - HasSes
                # SES checks whichever identity covers the sender, its configuration set, and in the sandbox the recipient.
                - Effect: Allow
                  Action: [ses:SendEmail]
                  Resource:
                    - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*
                    - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:configuration-set/*
                  # What is between < and >, or else all of MailFrom.
                  Condition:
                    StringEquals:
                      ses:FromAddress: !Select [0, !Split [">", !Select [1, !Split ["<", !Sub "${MailFrom}<${MailFrom}"]]]]
                - !Ref AWS::NoValue
  # A record that the stream gives up is still in the table, for pawl mail resend and pawl events resend.
  OutboxStream:
    Type: AWS::Lambda::EventSourceMapping
    Condition: HasOutbox
    Properties:
      <<: &fromOutbox
        FunctionName: !Ref OutboxFunction
        EventSourceArn: !GetAtt OutboxTable.StreamArn
        # Requests can fill the outbox before the first poll.
        StartingPosition: TRIM_HORIZON
        BatchSize: 5
        FunctionResponseTypes: [ReportBatchItemFailures]
        BisectBatchOnFunctionError: true
        MetricsConfig: { Metrics: [EventCount] }
      FilterCriteria:
        Filters:
          - Pattern: !If
              - HasOAuth
              - '{"eventName": ["INSERT"], "dynamodb": {"Keys": {"sk": {"S": ["MAIL", "EVENT", "GRANTS"]}}}}'
              - !If
                - HasWebhook
                - '{"eventName": ["INSERT"], "dynamodb": {"Keys": {"sk": {"S": ["MAIL", "EVENT"]}}}}'
                - '{"eventName": ["INSERT"]}'
      MaximumRetryAttempts: 3
      MaximumRecordAgeInSeconds: 3600
  # The calls to the webhook and to OAuth clients have a reader of their own, so that a slow receiver delays no mail.
  # They share it, because DynamoDB throttles a third reader. Lambda maps a stream to one function ARN only once,
  # so this reader invokes the same function through an alias.
  WebhookAlias:
    Type: AWS::Lambda::Alias
    Condition: HasReceivers
    Properties: { Name: webhook, FunctionName: !Ref OutboxFunction, FunctionVersion: $LATEST }
  WebhookStream:
    Type: AWS::Lambda::EventSourceMapping
    Condition: HasReceivers
    Properties:
      <<: *fromOutbox
      FunctionName: !Ref WebhookAlias
      FilterCriteria:
        Filters:
          - Pattern: !If
              - HasOAuth
              - '{"eventName": ["INSERT"], "dynamodb": {"Keys": {"sk": {"S": ["WEBHOOK", "LOGOUT"]}}}}'
              - '{"eventName": ["INSERT"], "dynamodb": {"Keys": {"sk": {"S": ["WEBHOOK"]}}}}'
      MaximumRetryAttempts: 10
      MaximumRecordAgeInSeconds: 21600
  # EventBridge answers 200 to an event for a bus that does not exist, and drops it. It does refuse a rule there.
  EventBusCheck:
    Type: AWS::Events::Rule
    Condition: HasBus
    Properties:
      Description: Does nothing. Pawl's stack made it to be sure that this bus exists.
      EventBusName: !Ref EventBus
      EventPattern: { source: [pawl] }
      State: DISABLED

  # Plain resources, not AWS::Serverless::HttpApi: that would depend on the functions, which need its
  # URL for their issuer. It has no CORS configuration, since the gateway would then drop Pawl's headers.

  Api:
    Type: AWS::ApiGatewayV2::Api
    Properties: { Name: !Ref "AWS::StackName", ProtocolType: HTTP }

  Stage:
    Type: AWS::ApiGatewayV2::Stage
    # generated: throttled routes
    DependsOn: [LoginRoute, LoginSlashRoute, RegisterRoute, RegisterSlashRoute, PasswordRoute, PasswordSlashRoute, SignUpSlashRoute, UndoEmailChangeRoute, UndoEmailChangeSlashRoute, CreateUserRoute, CreateUserSlashRoute]
    # end generated: throttled routes
    Properties:
      ApiId: !Ref Api
      StageName: $default
      AutoDeploy: true
      DefaultRouteSettings:
        ThrottlingRateLimit: !Ref RequestsPerSecond
        ThrottlingBurstLimit: !Ref RequestBurst
      RouteSettings:
        # generated: throttles
        POST /api/auth/login: &hashing { ThrottlingRateLimit: !Ref PasswordRequestsPerSecond, ThrottlingBurstLimit: !Ref PasswordRequestBurst }
        POST /api/auth/login/{proxy+}: *hashing
        POST /api/auth/register: *hashing
        POST /api/auth/register/{proxy+}: *hashing
        POST /api/auth/password: *hashing
        POST /api/auth/password/{proxy+}: *hashing
        POST /api/auth/signup/{proxy+}: *hashing
        POST /api/auth/email/undo: *hashing
        POST /api/auth/email/undo/{proxy+}: *hashing
        POST /api/auth/admin/users: *hashing
        POST /api/auth/admin/users/{id}: *hashing
        # end generated: throttles

  Domain:
    Type: AWS::ApiGatewayV2::DomainName
    Condition: HasDomain
    Properties:
      DomainName: !Ref DomainName
      DomainNameConfigurations: [{ CertificateArn: !Ref CertificateArn, EndpointType: REGIONAL, SecurityPolicy: TLS_1_2 }]
  DomainMapping:
    Type: AWS::ApiGatewayV2::ApiMapping
    Condition: HasDomain
    Properties: { ApiId: !Ref Api, DomainName: !Ref Domain, Stage: !Ref Stage }
  DomainRecord:
    Type: AWS::Route53::RecordSet
    Condition: HasZone
    Properties:
      HostedZoneId: !Ref HostedZoneId
      Name: !Ref DomainName
      Type: A
      AliasTarget: { DNSName: !GetAtt Domain.RegionalDomainName, HostedZoneId: !GetAtt Domain.RegionalHostedZoneId }

  # One group for all functions, so that the audit trail is one query.
  Logs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  AlarmTopic:
    Type: AWS::SNS::Topic
  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties: { TopicArn: !Ref AlarmTopic, Protocol: email, Endpoint: !Ref AlarmEmail }

  ReuseAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties: &onAny
      AlarmDescription: A spent refresh token came back. Look for token_reused in the audit trail.
      Namespace: Pawl
      MetricName: TokenReuse
      Dimensions: [{ Name: Table, Value: !Ref Table }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  ServerErrorAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Pawl answered five requests with a 5xx. Look for unavailable in the audit trail.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{ Name: ApiId, Value: !Ref Api }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 5
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # A login that fails at a provider ends in a redirect, which ServerErrorAlarm does not see.
  ProvidersAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HasProviders
    Properties:
      <<: *onAny
      AlarmDescription: A provider or AWS failed five requests. Look for provider_failed and unavailable in the audit trail, and run pawl providers check.
      MetricName: Unavailable
      Threshold: 5

  MailFailureAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HasMail
    Properties:
      <<: *onAny
      AlarmDescription: A mail could not be sent. Run pawl mail list.
      MetricName: MailFailures

  EventFailureAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HasEventsOrLogouts
    Properties:
      <<: *onAny
      AlarmDescription: !If
        - HasOAuth
        - An event or a logout token could not be sent, or grants could not be ended. Run pawl events list.
        - An event could not be sent. Run pawl events list.
      MetricName: EventFailures

  OutboxErrorAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HasOutbox
    Properties:
      <<: *onAny
      AlarmDescription: The outbox function could not start, or ran out of time. Look in the log, and run pawl mail list and pawl events list.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: &ofOutbox [{ Name: FunctionName, Value: !Ref OutboxFunction }]

  # A function that never runs reports nothing. A stream that is being read reports each poll, also an empty one.
  OutboxStalledAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HasOutbox
    Properties:
      AlarmDescription: A mail or an event is ten minutes late, was given up, or is not being read. Check the outbox function's trigger and concurrency, and run pawl mail list and pawl events list.
      Metrics:
        - { Id: stalled, Expression: "IF(FILL(age, 0) > 600000 OR FILL(dropped, 0) > 0 OR (FILL(writes, 0) > 0 AND FILL(polls, 0) == 0), 1, 0)" }
        - Id: age
          ReturnData: false
          MetricStat: { Stat: Maximum, Period: 300, Metric: { Namespace: AWS/Lambda, MetricName: IteratorAge, Dimensions: *ofOutbox } }
        - Id: dropped
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 300, Metric: { Namespace: AWS/Lambda, MetricName: DroppedEventCount, Dimensions: &ofStream [{ Name: EventSourceMappingUUID, Value: !Ref OutboxStream }] } }
        - Id: polls
          ReturnData: false
          MetricStat: { Stat: SampleCount, Period: 300, Metric: { Namespace: AWS/Lambda, MetricName: PolledEventCount, Dimensions: *ofStream } }
        - Id: writes
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 300, Metric: { Namespace: AWS/DynamoDB, MetricName: ConsumedWriteCapacityUnits, Dimensions: [{ Name: TableName, Value: !Ref OutboxTable }] } }
      EvaluationPeriods: 1
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

Outputs:
  Issuer:
    Description: The public URL of /api/auth, for clients and verifiers.
    Value: *issuer
  ApiHost:
    Description: The origin for a CloudFront distribution, and the host for signed requests to the admin API.
    Value: !Sub ${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}
  DomainTarget:
    Condition: HasDomain
    Description: Where the DNS record of DomainName must point.
    Value: !GetAtt Domain.RegionalDomainName
  AuthorizerArn:
    Description: The Lambda authorizer for your own APIs.
    Value: !GetAtt AuthorizerFunction.Arn
  AdminPolicyArn:
    Condition: HasAdmin
    Description: The policy to attach to your backend's role.
    Value: !Ref AdminPolicy
  TableName: { Value: !Ref Table }
  OutboxTableName: { Condition: HasOutbox, Value: !Ref OutboxTable }
  AccessSecretArn: { Value: !Ref AccessSecret }
  RefreshSecretArn: { Value: !Ref RefreshSecret }
  EmailCodeSecretArn: { Condition: HasEmailCodes, Value: !Ref EmailCodeSecret }
  FactorSecretArn: { Condition: HasTotp, Value: !Ref FactorSecret }
  IdTokenSecretArn: { Condition: HasOAuth, Value: !Ref IdTokenSecret }
  HashKeysSecretArn: { Condition: HasHashKeys, Value: !Ref HashKeysSecret }
  LogGroupName: { Value: !Ref Logs }
  AlarmTopicArn: { Value: !Ref AlarmTopic }

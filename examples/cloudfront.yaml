AWSTemplateFormatVersion: "2010-09-09"
Description: An app's CloudFront distribution that passes /api/auth/* to Pawl, so the cookie is first-party.

Parameters:
  AppHost: { Type: String, Description: The host that serves the app over HTTPS. }
  ApiHost: { Type: String, Description: The ApiHost output of Pawl's stack. }
  ProxySecret: { Type: String, NoEcho: true, MinLength: 32, Description: The ProxySecret parameter of Pawl's stack. }

Resources:
  Distribution:
    Type: AWS::CloudFront::Distribution
    Properties:
      DistributionConfig:
        Enabled: true
        Origins:
          - Id: app
            DomainName: !Ref AppHost
            CustomOriginConfig: { OriginProtocolPolicy: https-only, OriginSSLProtocols: [TLSv1.2] }
          - Id: pawl
            DomainName: !Ref ApiHost
            CustomOriginConfig: { OriginProtocolPolicy: https-only, OriginSSLProtocols: [TLSv1.2] }
            OriginCustomHeaders: [{ HeaderName: X-Pawl-Proxy-Secret, HeaderValue: !Ref ProxySecret }]
        DefaultCacheBehavior:
          TargetOriginId: app
          ViewerProtocolPolicy: redirect-to-https
          CachePolicyId: 658327ea-f89d-4fab-a63d-7e88639e58f6 # CachingOptimized
        CacheBehaviors:
          # Not for the admin API: a signature covers the host, which CloudFront replaces. Send those requests to ApiHost.
          - PathPattern: /api/auth/*
            TargetOriginId: pawl
            ViewerProtocolPolicy: https-only
            AllowedMethods: [GET, HEAD, OPTIONS, PUT, PATCH, POST, DELETE]
            CachePolicyId: 4135ea2d-6df8-44a3-9df3-4b5a84be39ad # CachingDisabled
            OriginRequestPolicyId: b689b0a8-53d0-40ab-baf2-68738e2966ac # AllViewerExceptHostHeader
          # With OAuth on, some libraries look for the discovery document at the host's root.
          - PathPattern: /.well-known/oauth-authorization-server/api/auth
            TargetOriginId: pawl
            ViewerProtocolPolicy: https-only
            AllowedMethods: [GET, HEAD, OPTIONS]
            CachePolicyId: 4135ea2d-6df8-44a3-9df3-4b5a84be39ad # CachingDisabled
            OriginRequestPolicyId: b689b0a8-53d0-40ab-baf2-68738e2966ac # AllViewerExceptHostHeader
          - PathPattern: /.well-known/openid-configuration/api/auth
            TargetOriginId: pawl
            ViewerProtocolPolicy: https-only
            AllowedMethods: [GET, HEAD, OPTIONS]
            CachePolicyId: 4135ea2d-6df8-44a3-9df3-4b5a84be39ad # CachingDisabled
            OriginRequestPolicyId: b689b0a8-53d0-40ab-baf2-68738e2966ac # AllViewerExceptHostHeader

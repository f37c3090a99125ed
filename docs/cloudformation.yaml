AWSTemplateFormatVersion: "2010-09-09"
Description: >-
  One environment for Weir: a bucket, a log stream, Weir's role, the jobs' role, and optionally the
  click table. See docs/going-to-aws.md.

# What stands between "Generated from" and "End of" comes from the JSON files in iam/. Edit those,
# and write this file anew as docs/contributing.md says.

Parameters:
  EksOidcProvider:
    Type: String
    Default: ""
    AllowedPattern: "(oidc[A-Za-z0-9./-]+)?"
    Description: >-
      For Weir on EKS, the cluster's OIDC issuer without https://, such as
      oidc.eks.us-west-2.amazonaws.com/id/EXAMPLE. It must be an identity provider in IAM.
  EksServiceAccount:
    Type: String
    Default: "weir:weir"
    AllowedPattern: "[a-z0-9-]+:[a-z0-9.-]+"
    Description: Weir's service account there, as NAMESPACE:NAME.
  TrustedPrincipal:
    Type: String
    Default: ""
    AllowedPattern: "(arn:[a-z-]+:iam::[0-9]{12}:(root|(role|user)/[A-Za-z0-9_+=,.@/-]+))?"
    Description: Or else the ARN of the role or the user that may assume Weir's role.
  ApplicationPrefix:
    Type: String
    Default: ""
    AllowedPattern: "[A-Za-z0-9_.-]*"
    Description: Weir may manage only the applications whose names start so.
  LogRetentionDays:
    Type: Number
    Default: 30
    AllowedValues: [1, 3, 7, 14, 30, 60, 90, 180, 365, 731, 1827, 3653]
  JobsInVpc:
    Type: String
    Default: "true"
    AllowedValues: ["true", "false"]
    Description: Whether jobs may have network interfaces in your VPCs.
  ClickTable:
    Type: String
    Default: ""
    AllowedPattern: "[A-Za-z0-9_.-]*"
    Description: The table that ddb_write or ddb_put writes.
  CreateClickTable:
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
    Description: Whether to create that table, with the keys that ddb_write needs.
  SourceTables:
    Type: String
    Default: ""
    AllowedPattern: "[A-Za-z0-9_.*?-]*"
    Description: The tables that dynamodb-merge reads, such as GameMailbox?. This may hold * and ?.
  TargetTables:
    Type: String
    Default: ""
    AllowedPattern: "[A-Za-z0-9_.*?-]*"
    Description: The table that dynamodb-merge writes. This may hold * and ?.
  DimensionTablePrefix:
    Type: String
    Default: ""
    AllowedPattern: "[A-Za-z0-9_.-]*"
    Description: What starts the names of the DynamoDB tables that dimension-sync creates and writes.
  DropDimensionTables:
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
    Description: Whether dimension-sync may delete those tables, for its parameter drop_tables.
  InputFiles:
    Type: String
    Default: ""
    AllowedPattern: "([a-z0-9.-]+/.+)?"
    Description: The files that jobs read, such as inputs/exports/*.
  SecretPrefix:
    Type: String
    Default: weir/
    AllowedPattern: "[A-Za-z0-9_/+=.@-]*"
    Description: Jobs may read the secrets whose names start so. If it is empty, they may read none.
  KafkaCluster:
    Type: String
    Default: ""
    AllowedPattern: "[A-Za-z0-9-]*"
    Description: For MSK with IAM, the cluster's name.
  KafkaReadTopics:
    Type: String
    Default: "*"
    AllowedPattern: "[A-Za-z0-9_.*?-]+"
    Description: The topics that jobs read there. This may hold * and ?.
  KafkaWriteTopics:
    Type: String
    Default: "*"
    AllowedPattern: "[A-Za-z0-9_.*?-]+"
    Description: The topics that jobs write there, dead letters included. This may hold * and ?.
  KafkaIdPrefix:
    Type: String
    Default: weir-
    AllowedPattern: "[A-Za-z0-9_.-]*"
    Description: What starts the jobs' consumer groups and transactional ids.
  LakeBucket:
    Type: String
    Default: ""
    AllowedPattern: "[a-z0-9.-]*"
    Description: The bucket of the Iceberg warehouse.
  LakePrefix:
    Type: String
    Default: warehouse/
    AllowedPattern: "([^/].*/)?"
    Description: The warehouse's folder in that bucket, with a slash at its end.
  LakeDatabase:
    Type: String
    Default: analytics
    AllowedPattern: "[a-z0-9_*?-]+"
    Description: The Glue database of the Iceberg tables. This may hold * and ?.
  LakeAccount:
    Type: String
    Default: ""
    AllowedPattern: "([0-9]{12})?"
    Description: The account of the Glue catalog, if it is not this one.

Rules:
  OneTrust:
    Assertions:
      - AssertDescription: Give EksOidcProvider or TrustedPrincipal, and only one of them.
        Assert: !Or
          - !And [!Equals [!Ref EksOidcProvider, ""], !Not [!Equals [!Ref TrustedPrincipal, ""]]]
          - !And [!Not [!Equals [!Ref EksOidcProvider, ""]], !Equals [!Ref TrustedPrincipal, ""]]
  ClickTableHasAName:
    RuleCondition: !Equals [!Ref CreateClickTable, "true"]
    Assertions:
      - AssertDescription: CreateClickTable needs a name in ClickTable.
        Assert: !Not [!Equals [!Ref ClickTable, ""]]

Conditions:
  OnEks: !Not [!Equals [!Ref EksOidcProvider, ""]]
  HasVpc: !Equals [!Ref JobsInVpc, "true"]
  HasClickTable: !Not [!Equals [!Ref ClickTable, ""]]
  CreatesClickTable: !And [!Condition HasClickTable, !Equals [!Ref CreateClickTable, "true"]]
  HasSourceTables: !Not [!Equals [!Ref SourceTables, ""]]
  HasTargetTables: !Not [!Equals [!Ref TargetTables, ""]]
  HasDimensions: !Not [!Equals [!Ref DimensionTablePrefix, ""]]
  DropsDimensions: !And [!Condition HasDimensions, !Equals [!Ref DropDimensionTables, "true"]]
  HasInputFiles: !Not [!Equals [!Ref InputFiles, ""]]
  HasSecrets: !Not [!Equals [!Ref SecretPrefix, ""]]
  HasKafka: !Not [!Equals [!Ref KafkaCluster, ""]]
  HasLake: !Not [!Equals [!Ref LakeBucket, ""]]
  HasLakeAccount: !Not [!Equals [!Ref LakeAccount, ""]]

Resources:
  # It has no lifecycle rule: a job loads its JAR and script at each restart, and a rollback needs old ones.
  Artifacts:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true

  LogGroup:
    Type: AWS::Logs::LogGroup
    Properties:
      RetentionInDays: !Ref LogRetentionDays

  LogStream:
    Type: AWS::Logs::LogStream
    Properties:
      LogGroupName: !Ref LogGroup
      LogStreamName: jobs

  Clicks:
    Type: AWS::DynamoDB::Table
    Condition: CreatesClickTable
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      TableName: !Ref ClickTable
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: fingerprint, AttributeType: S}
        - {AttributeName: click_time, AttributeType: "N"}
      KeySchema:
        - {AttributeName: fingerprint, KeyType: HASH}
        - {AttributeName: click_time, KeyType: RANGE}

  JobRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          # Generated from iam/job-trust.json
          - Sid: ManagedFlink
            Effect: Allow
            Action:
              - sts:AssumeRole
            Principal:
              Service: kinesisanalytics.amazonaws.com
            Condition:
              StringEquals:
                aws:SourceAccount: !Ref AWS::AccountId
          # End of iam/job-trust.json

  JobPolicy:
    Type: AWS::IAM::RolePolicy
    Properties:
      RoleName: !Ref JobRole
      PolicyName: job
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          # Generated from iam/job-policy.json
          - Sid: Code
            Effect: Allow
            Action:
              - s3:GetObject
              - s3:GetObjectVersion
            Resource:
              - !Sub ${Artifacts.Arn}/weir/*
          - Sid: FindLogs
            Effect: Allow
            Action:
              - logs:DescribeLogGroups
              - logs:DescribeLogStreams
            Resource:
              - !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:*
          - Sid: Logs
            Effect: Allow
            Action:
              - logs:PutLogEvents
            Resource:
              - !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:${LogGroup}:log-stream:${LogStream}
          - !If
            - HasVpc
            - Sid: Vpc
              Effect: Allow
              Action:
                - ec2:CreateNetworkInterface
                - ec2:CreateNetworkInterfacePermission
                - ec2:DeleteNetworkInterface
                - ec2:DescribeDhcpOptions
                - ec2:DescribeNetworkInterfaces
                - ec2:DescribeSecurityGroups
                - ec2:DescribeSubnets
                - ec2:DescribeVpcs
              Resource:
                - "*"
            - !Ref AWS::NoValue
          - !If
            - HasClickTable
            - Sid: ClickTable
              Effect: Allow
              Action:
                - dynamodb:BatchWriteItem
                - dynamodb:DescribeTable
                - dynamodb:PutItem
              Resource:
                - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ClickTable}
            - !Ref AWS::NoValue
          - !If
            - HasSourceTables
            - Sid: SourceTables
              Effect: Allow
              Action:
                - dynamodb:DescribeTable
                - dynamodb:Scan
              Resource:
                - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${SourceTables}
            - !Ref AWS::NoValue
          - !If
            - HasSourceTables
            - Sid: SourceStreams
              Effect: Allow
              Action:
                - dynamodb:DescribeStream
                - dynamodb:GetRecords
                - dynamodb:GetShardIterator
              Resource:
                - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${SourceTables}/stream/*
            - !Ref AWS::NoValue
          - !If
            - HasTargetTables
            - Sid: TargetTables
              Effect: Allow
              Action:
                - dynamodb:BatchWriteItem
                - dynamodb:DeleteItem
                - dynamodb:DescribeTable
                - dynamodb:PutItem
              Resource:
                - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${TargetTables}
            - !Ref AWS::NoValue
          - !If
            - HasDimensions
            - Sid: DimensionTables
              Effect: Allow
              Action:
                - dynamodb:BatchWriteItem
                - dynamodb:CreateTable
                - dynamodb:DeleteItem
                - dynamodb:DescribeTable
                - dynamodb:PutItem
              Resource:
                - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${DimensionTablePrefix}*
            - !Ref AWS::NoValue
          - !If
            - DropsDimensions
            - Sid: DropDimensionTables
              Effect: Allow
              Action:
                - dynamodb:DeleteTable
              Resource:
                - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${DimensionTablePrefix}*
            - !Ref AWS::NoValue
          - !If
            - HasInputFiles
            - Sid: InputFiles
              Effect: Allow
              Action:
                - s3:GetObject
              Resource:
                - !Sub arn:${AWS::Partition}:s3:::${InputFiles}
            - !Ref AWS::NoValue
          - !If
            - HasSecrets
            - Sid: Secrets
              Effect: Allow
              Action:
                - secretsmanager:GetSecretValue
              Resource:
                - !Sub arn:${AWS::Partition}:secretsmanager:${AWS::Region}:${AWS::AccountId}:secret:${SecretPrefix}*
            - !Ref AWS::NoValue
          - !If
            - HasKafka
            - Sid: KafkaCluster
              Effect: Allow
              Action:
                - kafka-cluster:Connect
                - kafka-cluster:WriteDataIdempotently
              Resource:
                - !Sub arn:${AWS::Partition}:kafka:${AWS::Region}:${AWS::AccountId}:cluster/${KafkaCluster}/*
            - !Ref AWS::NoValue
          - !If
            - HasKafka
            - Sid: KafkaRead
              Effect: Allow
              Action:
                - kafka-cluster:DescribeTopic
                - kafka-cluster:ReadData
              Resource:
                - !Sub arn:${AWS::Partition}:kafka:${AWS::Region}:${AWS::AccountId}:topic/${KafkaCluster}/*/${KafkaReadTopics}
            - !Ref AWS::NoValue
          - !If
            - HasKafka
            - Sid: KafkaWrite
              Effect: Allow
              Action:
                - kafka-cluster:DescribeTopic
                - kafka-cluster:WriteData
              Resource:
                - !Sub arn:${AWS::Partition}:kafka:${AWS::Region}:${AWS::AccountId}:topic/${KafkaCluster}/*/${KafkaWriteTopics}
            - !Ref AWS::NoValue
          - !If
            - HasKafka
            - Sid: KafkaGroup
              Effect: Allow
              Action:
                - kafka-cluster:AlterGroup
                - kafka-cluster:DescribeGroup
              Resource:
                - !Sub arn:${AWS::Partition}:kafka:${AWS::Region}:${AWS::AccountId}:group/${KafkaCluster}/*/${KafkaIdPrefix}*
            - !Ref AWS::NoValue
          - !If
            - HasKafka
            - Sid: KafkaTransactions
              Effect: Allow
              Action:
                - kafka-cluster:AlterTransactionalId
                - kafka-cluster:DescribeTransactionalId
              Resource:
                - !Sub arn:${AWS::Partition}:kafka:${AWS::Region}:${AWS::AccountId}:transactional-id/${KafkaCluster}/*/${KafkaIdPrefix}*
            - !Ref AWS::NoValue
          - !If
            - HasLake
            - Sid: Catalog
              Effect: Allow
              Action:
                - glue:CreateTable
                - glue:GetDatabase
                - glue:GetTable
                - glue:GetTableOptimizer
                - glue:UpdateTable
              Resource:
                - !Sub
                  - arn:${AWS::Partition}:glue:${AWS::Region}:${Account}:catalog
                  - Account: !If [HasLakeAccount, !Ref LakeAccount, !Ref "AWS::AccountId"]
                - !Sub
                  - arn:${AWS::Partition}:glue:${AWS::Region}:${Account}:database/${LakeDatabase}
                  - Account: !If [HasLakeAccount, !Ref LakeAccount, !Ref "AWS::AccountId"]
                - !Sub
                  - arn:${AWS::Partition}:glue:${AWS::Region}:${Account}:table/${LakeDatabase}/*
                  - Account: !If [HasLakeAccount, !Ref LakeAccount, !Ref "AWS::AccountId"]
            - !Ref AWS::NoValue
          - !If
            - HasLake
            - Sid: CreateDatabase
              Effect: Allow
              Action:
                - glue:CreateDatabase
              Resource:
                - !Sub
                  - arn:${AWS::Partition}:glue:${AWS::Region}:${Account}:catalog
                  - Account: !If [HasLakeAccount, !Ref LakeAccount, !Ref "AWS::AccountId"]
                - !Sub
                  - arn:${AWS::Partition}:glue:${AWS::Region}:${Account}:database/${LakeDatabase}
                  - Account: !If [HasLakeAccount, !Ref LakeAccount, !Ref "AWS::AccountId"]
            - !Ref AWS::NoValue
          - !If
            - HasLake
            - Sid: Warehouse
              Effect: Allow
              Action:
                - s3:AbortMultipartUpload
                - s3:DeleteObject
                - s3:GetObject
                - s3:PutObject
              Resource:
                - !Sub arn:${AWS::Partition}:s3:::${LakeBucket}/${LakePrefix}*
            - !Ref AWS::NoValue
          - !If
            - HasLake
            - Sid: WarehouseListing
              Effect: Allow
              Action:
                - s3:ListBucket
              Resource:
                - !Sub arn:${AWS::Partition}:s3:::${LakeBucket}
            - !Ref AWS::NoValue
          # End of iam/job-policy.json

  WeirRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: !If
        - OnEks
        # As text, since a parameter cannot be put into a key in any other way.
        - !Sub |
          {
            "Version": "2012-10-17",
            "Statement": [{
              "Effect": "Allow",
              "Action": "sts:AssumeRoleWithWebIdentity",
              "Principal": {"Federated": "arn:${AWS::Partition}:iam::${AWS::AccountId}:oidc-provider/${EksOidcProvider}"},
              "Condition": {"StringEquals": {
                "${EksOidcProvider}:aud": "sts.amazonaws.com",
                "${EksOidcProvider}:sub": "system:serviceaccount:${EksServiceAccount}"
              }}
            }]
          }
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: sts:AssumeRole
              Principal:
                AWS: !Ref TrustedPrincipal

  WeirPolicy:
    Type: AWS::IAM::RolePolicy
    Properties:
      RoleName: !Ref WeirRole
      PolicyName: weir
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          # Generated from iam/weir-policy.json
          - Sid: Account
            Effect: Allow
            Action:
              - kinesisanalytics:CreateApplication
              - kinesisanalytics:ListApplications
            Resource:
              - "*"
          - Sid: Applications
            Effect: Allow
            Action:
              - kinesisanalytics:AddApplicationCloudWatchLoggingOption
              - kinesisanalytics:AddApplicationVpcConfiguration
              - kinesisanalytics:CreateApplicationPresignedUrl
              - kinesisanalytics:CreateApplicationSnapshot
              - kinesisanalytics:DeleteApplication
              - kinesisanalytics:DeleteApplicationCloudWatchLoggingOption
              - kinesisanalytics:DeleteApplicationSnapshot
              - kinesisanalytics:DeleteApplicationVpcConfiguration
              - kinesisanalytics:DescribeApplication
              - kinesisanalytics:DescribeApplicationOperation
              - kinesisanalytics:DescribeApplicationSnapshot
              - kinesisanalytics:DescribeApplicationVersion
              - kinesisanalytics:ListApplicationOperations
              - kinesisanalytics:ListApplicationSnapshots
              - kinesisanalytics:ListTagsForResource
              - kinesisanalytics:StartApplication
              - kinesisanalytics:StopApplication
              - kinesisanalytics:TagResource
              - kinesisanalytics:UntagResource
              - kinesisanalytics:UpdateApplication
              - kinesisanalytics:UpdateApplicationMaintenanceConfiguration
            Resource:
              - !Sub arn:${AWS::Partition}:kinesisanalytics:${AWS::Region}:${AWS::AccountId}:application/${ApplicationPrefix}*
          - Sid: JobMetrics
            Effect: Allow
            Action:
              - cloudwatch:GetMetricData
              - cloudwatch:ListMetrics
            Resource:
              - "*"
          - Sid: JobLogs
            Effect: Allow
            Action:
              - logs:FilterLogEvents
            Resource:
              - !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:${LogGroup}:*
          - Sid: FindAlarms
            Effect: Allow
            Action:
              - cloudwatch:DescribeAlarms
            Resource:
              - "*"
          - Sid: Alarms
            Effect: Allow
            Action:
              - cloudwatch:DeleteAlarms
              - cloudwatch:PutMetricAlarm
            Resource:
              - !Sub arn:${AWS::Partition}:cloudwatch:${AWS::Region}:${AWS::AccountId}:alarm:weir/*
          - Sid: JobRole
            Effect: Allow
            Action:
              - iam:PassRole
            Resource:
              - !GetAtt JobRole.Arn
            Condition:
              StringEquals:
                iam:PassedToService: kinesisanalytics.amazonaws.com
          - Sid: Artifacts
            Effect: Allow
            Action:
              - s3:GetObject
              - s3:PutObject
            Resource:
              - !Sub ${Artifacts.Arn}/weir/*
          - Sid: ClickTables
            Effect: Allow
            Action:
              - dynamodb:DescribeTable
            Resource:
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/*
          - !If
            - HasLake
            - Sid: LakeCatalog
              Effect: Allow
              Action:
                - glue:GetTable
              Resource:
                - !Sub
                  - arn:${AWS::Partition}:glue:${AWS::Region}:${Account}:catalog
                  - Account: !If [HasLakeAccount, !Ref LakeAccount, !Ref "AWS::AccountId"]
                - !Sub
                  - arn:${AWS::Partition}:glue:${AWS::Region}:${Account}:database/${LakeDatabase}
                  - Account: !If [HasLakeAccount, !Ref LakeAccount, !Ref "AWS::AccountId"]
                - !Sub
                  - arn:${AWS::Partition}:glue:${AWS::Region}:${Account}:table/${LakeDatabase}/*
                  - Account: !If [HasLakeAccount, !Ref LakeAccount, !Ref "AWS::AccountId"]
            - !Ref AWS::NoValue
          - !If
            - HasLake
            - Sid: LakeMetadata
              Effect: Allow
              Action:
                - s3:GetObject
              Resource:
                - !Sub arn:${AWS::Partition}:s3:::${LakeBucket}/${LakePrefix}*.metadata.json*
            - !Ref AWS::NoValue
          # End of iam/weir-policy.json

  DoctorPolicy:
    Type: AWS::IAM::RolePolicy
    Properties:
      RoleName: !Ref WeirRole
      PolicyName: doctor
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          # Generated from iam/doctor-policy.json
          - Sid: InspectRoles
            Effect: Allow
            Action:
              - iam:GetRole
              - iam:SimulatePrincipalPolicy
            Resource:
              - !GetAtt WeirRole.Arn
              - !GetAtt JobRole.Arn
          - Sid: InspectLogStream
            Effect: Allow
            Action:
              - logs:DescribeLogStreams
            Resource:
              - !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:${LogGroup}:*
          - Sid: InspectVpc
            Effect: Allow
            Action:
              - ec2:DescribeNatGateways
              - ec2:DescribeRouteTables
              - ec2:DescribeSecurityGroups
              - ec2:DescribeSubnets
              - ec2:DescribeVpcEndpoints
            Resource:
              - "*"
          # End of iam/doctor-policy.json

Outputs:
  Region:
    Description: The environment's region.
    Value: !Ref AWS::Region
  ServiceRole:
    Description: The environment's service-role.
    Value: !GetAtt JobRole.Arn
  Bucket:
    Description: The environment's bucket.
    Value: !Ref Artifacts
  LogStreamArn:
    Description: The environment's log-stream-arn.
    Value: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:${LogGroup}:log-stream:${LogStream}
  WeirRoleArn:
    Description: The role for the control plane, which is the chart's serviceAccount.roleArn.
    Value: !GetAtt WeirRole.Arn

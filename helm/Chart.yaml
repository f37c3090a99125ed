apiVersion: v2
name: weir
description: A control plane for Flink SQL on Amazon Managed Service for Apache Flink
type: application
version: 0.1.0
appVersion: 0.1.0

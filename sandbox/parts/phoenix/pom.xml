<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.weir</groupId>
    <artifactId>weir</artifactId>
    <version>0.1.0-SNAPSHOT</version>
    <relativePath>../../../pom.xml</relativePath>
  </parent>

  <artifactId>weir-sandbox-phoenix</artifactId>
  <description>Phoenix on an HBase mini-cluster, for tests. It is 200 MB, and empty without -Dweir.phoenix</description>

  <properties>
    <maven.main.skip>true</maven.main.skip>
  </properties>

  <profiles>
    <profile>
      <id>phoenix</id>
      <activation>
        <property>
          <name>weir.phoenix</name>
        </property>
      </activation>
      <properties>
        <maven.main.skip>false</maven.main.skip>
      </properties>
      <dependencies>
        <dependency>
          <groupId>org.apache.phoenix</groupId>
          <artifactId>phoenix-core-server</artifactId>
          <version>5.2.1</version>
          <exclusions>
            <!-- Only for HBase's web pages. Its version range asks other repositories. -->
            <exclusion>
              <groupId>org.glassfish.web</groupId>
              <artifactId>javax.servlet.jsp</artifactId>
            </exclusion>
          </exclusions>
        </dependency>
        <dependency>
          <groupId>org.apache.phoenix</groupId>
          <artifactId>phoenix-hbase-compat-2.5.4</artifactId>
          <version>5.2.0</version>
          <exclusions>
            <exclusion>
              <groupId>*</groupId>
              <artifactId>*</artifactId>
            </exclusion>
          </exclusions>
        </dependency>
        <dependency>
          <groupId>org.apache.hbase</groupId>
          <artifactId>hbase-testing-util</artifactId>
          <version>2.5.10-hadoop3</version>
          <exclusions>
            <exclusion>
              <groupId>org.glassfish.web</groupId>
              <artifactId>javax.servlet.jsp</artifactId>
            </exclusion>
          </exclusions>
        </dependency>
        <dependency>
          <groupId>org.apache.phoenix</groupId>
          <artifactId>phoenix-queryserver</artifactId>
          <version>6.0.0</version>
          <exclusions>
            <exclusion>
              <groupId>*</groupId>
              <artifactId>*</artifactId>
            </exclusion>
          </exclusions>
        </dependency>
      </dependencies>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-dependency-plugin</artifactId>
            <executions>
              <execution>
                <id>lib</id>
                <phase>generate-resources</phase>
                <configuration>
                  <!-- The query server has its own, built on a relocated servlet API. -->
                  <excludeGroupIds>org.eclipse.jetty</excludeGroupIds>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>

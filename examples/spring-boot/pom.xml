<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.springframework.boot</groupId>
    <artifactId>spring-boot-starter-parent</artifactId>
    <version>3.5.16</version>
    <relativePath/>
  </parent>

  <groupId>example</groupId>
  <artifactId>click-counts</artifactId>
  <version>1</version>

  <properties>
    <java.version>17</java.version>
    <alder.version>0.1.0-SNAPSHOT</alder.version>
  </properties>

  <dependencies>
    <!-- The one dependency. -->
    <dependency>
      <groupId>io.alderstate</groupId>
      <artifactId>alder-kafka-store</artifactId>
      <version>${alder.version}</version>
    </dependency>

    <!-- On Spring Boot 4, take org.springframework.boot:spring-boot-starter-kafka instead. -->
    <dependency>
      <groupId>org.springframework.kafka</groupId>
      <artifactId>spring-kafka</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-streams</artifactId>
    </dependency>

    <!-- These three serve the metrics. -->
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-web</artifactId>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-actuator</artifactId>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-registry-prometheus</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.springframework.boot</groupId>
        <artifactId>spring-boot-maven-plugin</artifactId>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Takes Alder from a folder or a server: -Dalder.repository=file:///path/to/folder -->
    <profile>
      <id>alder-repository</id>
      <activation>
        <property>
          <name>alder.repository</name>
        </property>
      </activation>
      <repositories>
        <repository>
          <id>alder</id>
          <url>${alder.repository}</url>
          <releases>
            <checksumPolicy>fail</checksumPolicy>
          </releases>
        </repository>
      </repositories>
    </profile>
  </profiles>
</project>

<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.alderstate</groupId>
    <artifactId>alder-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>alder-flink-backend</artifactId>
  <name>Alder state backend for Flink</name>

  <dependencies>
    <dependency>
      <groupId>io.alderstate</groupId>
      <artifactId>alder-statestore</artifactId>
    </dependency>
  </dependencies>
</project>

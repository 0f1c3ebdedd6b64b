<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.alderstate</groupId>
    <artifactId>alder-comparisons</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>alder-comparisons-cli</artifactId>
  <name>Alder comparisons: the command line</name>

  <dependencies>
    <dependency>
      <groupId>io.alderstate</groupId>
      <artifactId>alder-comparisons-common</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.apache.commons</groupId>
      <artifactId>commons-csv</artifactId>
      <version>1.14.1</version>
    </dependency>
  </dependencies>
</project>

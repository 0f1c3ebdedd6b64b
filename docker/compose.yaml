# docker compose -f docker/compose.yaml run --build --rm runner [nexmark] [FLAGS]
name: alder

x-flink: &flink
  build:
    context: ..
    dockerfile: docker/Dockerfile
    target: flink
  environment:
    # Some 1.4 GiB of heap, and about as much managed memory for RocksDB.
    FLINK_PROPERTIES: |
      jobmanager.rpc.address: jobmanager
      taskmanager.memory.process.size: 4g
      taskmanager.memory.managed.consumer-weights: OPERATOR:10,STATE_BACKEND:90
      execution.checkpointing.dir: file:///var/tmp/checkpoints
  volumes:
    # Flink does not run as root. A new volume takes the mode of this directory: open to all.
    - checkpoints:/var/tmp

services:
  kafka:
    image: apache/kafka:4.4.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:19092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
    healthcheck:
      # Kafka's own tools would start a JVM beside the measurement, again and again.
      test: [CMD, bash, -c, "</dev/tcp/127.0.0.1/19092"]
      interval: 5s
      retries: 60

  jobmanager:
    <<: *flink
    command: [jobmanager]

  taskmanager:
    <<: *flink
    command: [taskmanager]
    depends_on:
      jobmanager:
        condition: service_started
    healthcheck:
      test:
        - CMD-SHELL
        - wget -qO- http://jobmanager:8081/overview | grep -q '"slots-total":[1-9]'
      interval: 5s
      retries: 60

  runner:
    build:
      context: ..
      dockerfile: docker/Dockerfile
      target: runner
    # The addresses come last, since a command such as nexmark must come first.
    entrypoint:
      - sh
      - -c
      - exec /alder/comparisons/run "$$@" --bootstrap-servers kafka:19092 --flink-rest jobmanager:8081
      - run
    init: true
    stop_grace_period: 1m
    volumes:
      - ./data:/data
    depends_on:
      kafka:
        condition: service_healthy
      taskmanager:
        condition: service_healthy

volumes:
  checkpoints:

# Include from .gitlab-ci.yml. Set the CI/CD variable HEARTRIG_BOARD, to nucleo-f767zi say, once a
# shell runner with the tag "heartrig" has that board attached.
stages: [test, report]

.heartrig:
  image: rust:1
  cache:
    key:
      files: [Cargo.lock, firmware/Cargo.lock]
    paths: [target]

.results:
  extends: .heartrig
  stage: test
  artifacts:
    when: always
    paths: [results]
    reports:
      junit: results/*/junit.xml

virtual:
  extends: .results
  parallel: 2
  timeout: 30 minutes
  script:
    - >-
      cargo run --release --locked -- run --board virtual-f767,virtual-f407 --inject memory,dac
      --shard "$CI_NODE_INDEX/$CI_NODE_TOTAL" --out "results/virtual-$CI_NODE_INDEX"

profile:
  extends: .heartrig
  stage: test
  timeout: 30 minutes
  script:
    - cargo run --release --locked -- profile --baseline reports/baseline.json --out profile
  artifacts:
    when: always
    expose_as: profile
    paths: [profile/]
    reports:
      junit: profile/junit.xml

board:
  extends: .results
  tags: [heartrig]
  timeout: 60 minutes
  rules:
    # Never for a merge request: that would run a stranger's code on your machine.
    - if: $HEARTRIG_BOARD && $CI_PIPELINE_SOURCE != "merge_request_event"
  script:
    - cargo run --release --locked -- doctor --board "$HEARTRIG_BOARD"
    - cargo run --release --locked -- run --board "$HEARTRIG_BOARD" --inject memory,dac --out results/board

report:
  extends: .heartrig
  stage: report
  when: always
  script:
    - cargo run --release --locked -- report results/*/results.json --out report
  artifacts:
    when: always
    paths: [report]

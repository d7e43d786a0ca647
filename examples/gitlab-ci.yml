# Set FLASHGANG_URL, and FLASHGANG_TOKEN as a masked variable, in the project's CI/CD settings.
provision:
  tags: [lab]
  script:
    - make firmware.bin
    - >
      flashgang write firmware.bin --any 2 --tags ci
      --request-id "job-$CI_JOB_ID" --junit flash.xml --timeout 300
  artifacts:
    when: always
    reports:
      junit: flash.xml

board-test:
  tags: [lab]
  script:
    - make firmware.bin
    - >
      flashgang lease run --tags board --holder "job $CI_JOB_ID" --timeout 600
      -- sh -c 'flashgang write firmware.bin --expect login: --reject panic
      --junit boot.xml --timeout 300 && make board-test'
  artifacts:
    when: always
    reports:
      junit: boot.xml

#!/bin/sh
# Writes firmware.bin to any one free socket, with curl and jq alone.
set -eu

api() {
    path=$1
    shift
    curl --silent --show-error --fail-with-body --oauth2-bearer "${FLASHGANG_TOKEN:-none}" \
        "${FLASHGANG_URL:-http://127.0.0.1:8420}$path" "$@"
}

image=$(api '/v1/images?name=firmware.bin' --data-binary @firmware.bin | jq -er .id)
job=$(api /v1/jobs --json "{\"match\": {}, \"steps\": [{\"write\": {\"image\": \"$image\"}}]}" |
    jq -er .id)
api "/v1/jobs/$job?wait=600" | jq -e '.state == "PASSED"'

#!/usr/bin/env bash
# The README's two commands, on a system that has nothing installed for them.
set -euo pipefail
cd "$(dirname "$0")/../.."

fail() {
    echo "$0: $1" >&2
    exit 1
}

check_demo() {
    local line output demo page status has_written=false address=
    # Any free port, in case a demo runs outside this root.
    exec {output}< <(exec ./run demo --listen 127.0.0.1:0)
    demo=$!
    while [[ -z $address ]] && read -r line <&"$output"; do
        echo "$line"
        [[ $line == *"9 of 9 passed"* ]] && has_written=true
        [[ $line =~ ^Open\ http://([^,]*), ]] && address=${BASH_REMATCH[1]}
    done
    [[ -n $address ]] || fail "./run demo ended before it served"
    $has_written || fail "the demo's nine writes did not all pass"

    exec {page}<>"/dev/tcp/${address/://}"
    printf 'GET / HTTP/1.0\r\n\r\n' >&"$page"
    read -r _ status _ <&"$page"
    [[ $status == 200 && $(cat <&"$page") == *Flashgang* ]] || fail "the demo serves no page"
    exec {page}<&-

    kill "$demo"
    cat <&"$output"
    exec {output}<&-
}

check_demo
demo_s=$SECONDS
./run test
echo "./run demo passed in $demo_s s, and ./run test in $((SECONDS - demo_s)) s."

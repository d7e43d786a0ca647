#!/usr/bin/env bash
# Three NATS nodes and three simulated stations on loopback. Arguments: the programs' folder,
# nats-server, and a folder for the state.
set -euo pipefail
bin=$1 nats=$2 state=$3
image=/usr/share/seabios/bios-256k.bin
children=()
trap 'kill "${children[@]}" 2>/dev/null; wait' EXIT
trap exit INT TERM

# on STATION COMMAND...
on() {
    "$bin/flashgang" --url "http://127.0.0.1:842$1" "${@:2}"
}

# await WHAT COMMAND...
await() {
    for _ in {1..300}; do
        "${@:2}" &>/dev/null && return
        sleep 0.2
    done
    echo "Gave up waiting for $1: see the logs in $state" >&2
    exit 1
}

lists_all() {
    (($(on "$1" fleet | grep -c ' UP ') == 3))
}

is_at_rest() {
    (($(on 1 fleet | grep -c ' UP  *4 ') == 3))
}

has_pool() {
    on "$1" pools | grep -q '^demo (shared)'
}

make_pool() {
    has_pool 1 || on 1 pool create demo --shared --format 'FG-{n:06}'
}

is_located() {
    on 1 locate "$1" | grep WRITTEN
}

mkdir -p "$state"
for n in 1 2 3; do
    "$nats" --name "node-$n" --addr 127.0.0.1 --port "1422$n" --jetstream \
        --store_dir "$state/node-$n" --cluster_name demo --cluster "nats://127.0.0.1:1622$n" \
        --routes nats://127.0.0.1:16221,nats://127.0.0.1:16222,nats://127.0.0.1:16223 \
        2>"$state/node-$n.log" &
    children+=($!)
    {
        printf '[daemon]\nlisten = 127.0.0.1:842%s\nstate_dir = line-%s\n' "$n" "$n"
        printf '[fleet]\nstation = line-%s\nlost_after_s = 10\n' "$n"
        echo 'nats = nats://127.0.0.1:14221, nats://127.0.0.1:14222, nats://127.0.0.1:14223'
        for socket in s1 s2 s3 s4; do
            printf '[socket %s]\nsimulate = AT25DF081A\ntags = line-%s\n' "$socket" "$n"
        done
    } >"$state/line-$n.ini"
    rm -f "$state/line-$n.log"
    "$bin/flashgangd" --config "$state/line-$n.ini" &>"$state/line-$n.log" &
    children+=($!)
done

echo "Starting three NATS nodes and three stations with simulated chips..."
for n in 1 2 3; do
    # Nothing may be sent to a port that some other station holds.
    await "line-$n to listen" grep 'listening on' "$state/line-$n.log"
    await "station line-$n" lists_all "$n"
done
await "the shared pool" make_pool
on 1 recipe save seabios "$image" --part AT25DF081A --serialize demo >/dev/null
for n in 1 2 3; do
    await "the pool on line-$n" has_pool "$n"
    for socket in s1 s2 s3 s4; do
        on "$n" sim insert "$socket" >/dev/null
    done
    printf '\nline-1 sends the recipe to four sockets with the tag line-%s:\n' "$n"
    result=$(on 1 run seabios --fleet --any 4 --tags "line-$n" --confirm-irreversible) || true
    tail -n 6 <<<"$result"
done
serial=$(grep -o 'FG-[0-9]*' <<<"$result" | tail -n 1)
await "the record of $serial" is_located "$serial"
printf '\nWhere was %s programmed?\n' "$serial"
on 1 locate "$serial"
echo
await "the heartbeats" is_at_rest
on 1 fleet
printf '\nOpen http://127.0.0.1:8421/#/fleet, or a station on port 8422 or 8423.\n'
printf 'Kill any of these processes to see the rest go on. Ctrl-C ends the demo.\n'
printf 'node-%s: %s, line-%s: %s\n' 1 "${children[0]}" 1 "${children[1]}" \
    2 "${children[2]}" 2 "${children[3]}" 3 "${children[4]}" 3 "${children[5]}"
wait

# shellcheck shell=bash
# The programs themselves give the choices, so they are never out of date.

_flashgang() {
    local program=${1/#\~/$HOME} current=$2 line=${COMP_LINE:0:COMP_POINT} words last
    # COMP_WORDS would have a URL, or --option=value, in pieces.
    read -ra words <<<"${line//[\"\']/}"
    [[ $line == *[[:space:]] ]] && words+=("")
    last=${words[-1]}
    mapfile -t COMPREPLY < <("$program" --complete "${words[@]:1}" 2>/dev/null </dev/null)
    # The shell replaces only what follows the last = or colon.
    COMPREPLY=("${COMPREPLY[@]#"${last%"$current"}"}")
    if [[ ${COMPREPLY[*]} == *= ]]; then
        compopt -o nospace 2>/dev/null || true
    fi
}

_flashgangd() {
    [[ $2 == -* ]] || return 0
    mapfile -t COMPREPLY < <(compgen -W "$("$1" --help | grep -oE -- '--[a-z][a-z-]*')" -- "$2" |
        sort -u)
}

complete -o default -F _flashgang flashgang
complete -o default -F _flashgangd flashgangd

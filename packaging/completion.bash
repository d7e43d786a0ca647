# shellcheck shell=bash
# Commands and options come from the programs' own help, so they are never out of date.

_flashgang() {
    local program=$1 current=$2 word commands said="" choices
    commands=$("$program" --help | sed -nE 's/^  ([a-z][a-z-]*( [a-z][a-z-]*)?) .*/\1/p')
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if grep -qF -- "|$said$word " <<<"|${commands//$'\n'/ |} "; then
            said+="$word "
        fi
    done
    if [[ ${COMP_WORDS[COMP_CWORD - 1]} =~ ^(-p|--programmer)$ ]]; then
        choices="serprog:dev= serprog:ip= ft2232_spi:type= ch341a_spi linux_spi:dev="
        compopt -o nospace 2>/dev/null || true
    elif [[ $current == -* ]]; then
        # shellcheck disable=SC2086 # a command may have two words
        choices=$("$program" $said --help | grep -oE -- '--[a-z][a-z-]*')
    else
        choices=$(sed -nE "s/^$said([a-z-]+).*/\1/p" <<<"$commands")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current" | sort -u)
}

complete -o default -F _flashgang flashgang flashgangd

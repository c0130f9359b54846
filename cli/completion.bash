# shellcheck shell=bash
# Bash completion for buffon. Commands and options come from its --help, so they cannot go stale.

_buffon_offer() {
    mapfile -t COMPREPLY < <(compgen "$@" -- "${COMP_WORDS[COMP_CWORD]}")
}

_buffon_files() {
    local word=${COMP_WORDS[COMP_CWORD]}
    compopt -o filenames 2> /dev/null
    mapfile -t COMPREPLY < <(compgen -d -- "$word"; compgen -f -- "$word" | grep -E "\.($1)\$")
}

_buffon() {
    local program=${COMP_WORDS[0]} command=${COMP_WORDS[1]}
    if ((COMP_CWORD == 1)); then
        _buffon_offer -W "$("$program" --help | sed -n 's/^  \([a-z]\+\) .*/\1/p') --help --version"
        return
    fi
    case "$command ${COMP_WORDS[COMP_CWORD - 1]} ${COMP_WORDS[COMP_CWORD]}" in
        *" --isa "*) _buffon_offer -W "auto avx512 avx2 neon scalar" ;;
        "report -o "* | "report --output "*) _buffon_files html ;;
        *" -o "* | *" --output "*) _buffon_files h5 ;;
        *" "*" -"*)
            _buffon_offer -W "$("$program" "$command" --help 2> /dev/null |
                sed -n 's/^  \(-., \|    \)\(--[a-z-]*\).*/\2/p')"
            ;;
        run* | check* | replay*) _buffon_files 'yaml|yml|json' ;;
        *) _buffon_files h5 ;;
    esac
}

complete -F _buffon buffon

# Bash completion for hrtd. It reads the program's own --help, so it knows every command and option.

_hrtd()
{
    local program=${1/#\~/$HOME} word=$2 previous=$3 help words
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        words="$("$program" --help 2>/dev/null | awk '/^  [a-z]/ { print $1 }') --help --version"
    else
        help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null)
        if [[ $word == -* ]]; then
            words="$(grep -oE '^ +(-., )?--[^ ]+( [A-Z=]+)?(, --[^ ]+)*' <<<"$help" | grep -oE -- '--[a-z0-9-]+') --help"
        elif [[ $previous != -* && $help == "usage: hrtd ${COMP_WORDS[1]} ACTION"* ]] && ((COMP_CWORD == 2)); then
            words=$(awk '/^  [a-z]/ { print $1 }' <<<"$help")
        else
            return # a file's name
        fi
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _hrtd hrtd

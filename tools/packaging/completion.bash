# shellcheck shell=bash
# Bash completion for hamsim. Commands, options and examples come from the program itself.

_hamsim_files() {
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -d -- "$2"; compgen -f -X "!*$1" -- "$2")
}

_hamsim() {
    local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]} choices
    if ((COMP_CWORD == 1)); then
        choices="$("$program" --help | awk '/^  [a-z]/ && $1 != "hamsim" { print $1 }') --help --version"
    elif [[ $word == -* ]]; then
        choices="$("$program" "$command" --help 2>/dev/null | awk '/^ +(-., )?--/ { print $1 ~ /^--/ ? $1 : $2 }') --help"
    else
        case $previous:$command in
        --kind:*) choices="energy invariants orbit phase error step section chaos map elements" ;;
        -o:* | --output:* | --plot:*) _hamsim_files "" "$word"; return ;;
        --config:* | *:run | *:converge) _hamsim_files .cfg "$word"; return ;;
        *:list) choices="models methods examples" ;;
        *:example) choices=$("$program" list examples | awk '/^ +[a-z]/ { print $1 }') ;;
        *:method) choices=$("$program" list methods | awk '/^ +[a-z]/ { sub(/\(.*/, "", $1); print $1 }') ;;
        *) _hamsim_files .h5 "$word"; return ;;
        esac
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -F _hamsim hamsim

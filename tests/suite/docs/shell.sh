# What a command in the docs finds defined. PACE says how much of it is done:
#   full   all, since the page shows its output
#   brief  one replication, unless it asks for a number itself
#   slow   its arguments are parsed and its scenario is checked
set -eo pipefail

mecsim() {
    case $PACE:$1 in
        brief:run | brief:bound) "$MECSIM" "$@" --set replications=1 ;;
        slow:run | slow:size | slow:bound | slow:plan) parse "$@" && check "${@:2}" ;;
        slow:new | slow:check | brief:* | full:*) "$MECSIM" "$@" ;;
        slow:*) parse "$@" ;;
    esac
}

# Arguments are read in order, so a wrong one is refused before --help is reached.
parse() { "$MECSIM" "$@" --help; }

# Leaves out the flags that say nothing about the scenario.
check() {
    local kept=()
    while [ $# -gt 0 ]; do
        case $1 in
            --bound) ;;
            --out | --trace | --format | --jobs | --shard | --objective | --export) shift ;;
            --require | --survive | --search) shift ;;
            *) kept+=("$1") ;;
        esac
        shift
    done
    "$MECSIM" check "${kept[@]}"
}

# Validates the command after --wrap, and submits nothing.
sbatch() { PACE=slow eval "${*: -1}"; }

# Without jq, the rest of a pipeline still runs.
type -P jq >/dev/null || jq() { cat >/dev/null; }

# It reads to the end, so that pipefail sees no broken pipe.
head() { command head "$@" && cat >/dev/null; }

#!/usr/bin/env bash
# Runs a command beside a private Slurm of two nodes, with four cores each whatever the machine has.
#
#   tests/schedulers/with-slurm.sh bash      # a shell in which sbatch and squeue reach it
#
# It has its own munge key and socket, ports and state, listens on loopback only, and ends with the
# command. Needs Debian's munge, slurmctld, slurmd and slurm-client, but none of their services.
set -euo pipefail
: "${1:?usage: with-slurm.sh COMMAND [ARGUMENT...]}"
PATH=$PATH:/usr/sbin

for program in mungekey munged slurmctld slurmd sbatch python3; do
    if ! command -v "$program" > /dev/null; then
        echo "$program is missing; 'bash .ci/run slurm' installs it" >&2
        exit 1
    fi
done

# Slurm listens on the address of the machine's name. If that is not on loopback, take another name
# in a namespace, which changes it for these processes alone.
address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }') || true
if [[ $address != 127.* ]]; then
    if [[ $(hostname) != localhost ]] && unshare --uts true 2> /dev/null; then
        exec unshare --uts sh -c 'hostname localhost && exec bash "$@"' sh "$0" "$@"
    fi
    echo "Slurm would listen beyond loopback; map $(hostname) to 127.0.0.1, or run as root" >&2
    exit 1
fi

# Nothing here may reach a Slurm that the caller's environment names.
unset "${!SLURM_@}" "${!SBATCH_@}" "${!SRUN_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}"
# Directly under /tmp, since the paths of sockets must be short.
state=$(mktemp -d /tmp/slurm.XXXXXX)
export SLURM_CONF=$state/slurm.conf PRIVATE_SLURM=1
daemons=()
ready=false

wait_until() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.2
    done
}

nodes_are_idle() {
    [[ $(sinfo --noheader --states=idle --format=%D 2> /dev/null) == 2 ]]
}

queue_is_empty() {
    [[ -z $(squeue --noheader) ]]
}

start() {
    "$@" >> "$state/daemons.log" 2>&1 &
    daemons=("$!" "${daemons[@]}")
}

stop() {
    local status=$? daemon
    set +e
    if $ready; then
        scancel --partition=private
        wait_until queue_is_empty
    fi
    ((status == 0)) || tail -n 30 "$state/daemons.log" >&2
    for daemon in "${daemons[@]}"; do
        kill "$daemon"
        wait "$daemon"
    done
    rm -rf "$state"
    exit "$status"
}

free_ports() {
    python3 -c 'import socket, sys
held = [socket.create_server((sys.argv[1], 0)) for _ in range(3)]
print(*(each.getsockname()[1] for each in held))' "$address"
}

configure() {
    local ports host
    read -ra ports < <(free_ports)
    host=$(hostname -s)
    cat > "$SLURM_CONF" << CONF
ClusterName=private
SlurmctldHost=$host($address)
SlurmctldPort=${ports[0]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
# A requeued job waits until its credential has expired.
AuthInfo=socket=$state/munge.socket,cred_expire=10
StateSaveLocation=$state/controller
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/%n.pid
SlurmdSpoolDir=$state/%n
TmpFS=$state/%n
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=node1 NodeHostname=$host NodeAddr=$address Port=${ports[1]} CPUs=4
NodeName=node2 NodeHostname=$host NodeAddr=$address Port=${ports[2]} CPUs=4
PartitionName=private Nodes=ALL Default=YES
CONF
}

trap stop EXIT
trap 'exit 1' INT TERM HUP
chmod 711 "$state" # munged wants its socket within everyone's reach
mkdir "$state"/{controller,node1,node2}
configure
mungekey --create --keyfile="$state/munge.key"
start munged --foreground --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munged.pid" --seed-file="$state/munged.seed" --origin=127.0.0.1
wait_until test -S "$state/munge.socket"
start slurmctld -D
start slurmd -D -N node1
start slurmd -D -N node2
wait_until nodes_are_idle
ready=true

# Open MPI too stays on loopback, and shares the real cores politely.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,tcp OMPI_MCA_osc=pt2pt OMPI_MCA_btl_tcp_if_include=lo \
    OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_mpi_yield_when_idle=1 OMP_WAIT_POLICY=passive
"$@"

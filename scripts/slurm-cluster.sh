#!/usr/bin/env bash
# Runs a command beside a private one-node Slurm cluster on loopback, then stops the cluster.
set -euo pipefail
[ "$(id -u)" = 0 ] || { echo "The test cluster needs root." >&2; exit 1; }
if ! command -v slurmctld slurmd sbatch munged | [ "$(wc -l)" = 4 ]; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends slurmctld slurmd slurm-client munge
fi

home=$(mktemp -d)
chmod 755 "$home"
mkdir "$home"/{munge,state,spool}
daemons=()
stop() {
    [ ${#daemons[@]} = 0 ] || kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$home"
}
trap stop EXIT

export SLURM_CONF=$home/slurm.conf CLOUDPOINT_TEST_CLUSTER=1
cat >"$SLURM_CONF" <<CONF
ClusterName=cloudpoint
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge/socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=main Nodes=localhost Default=YES State=UP
CONF

(umask 077; head -c 1024 /dev/urandom >"$home/munge/key")
munged --foreground --key-file="$home/munge/key" --socket="$home/munge/socket" \
    --pid-file="$home/munge/pid" --seed-file="$home/munge/seed" 2>"$home/munged.log" &
daemons+=($!)
for _ in $(seq 50); do [ -S "$home/munge/socket" ] || sleep 0.1; done
slurmctld -D 2>"$home/slurmctld.log" &
daemons+=($!)
slurmd -D -N localhost 2>"$home/slurmd.log" &
daemons+=($!)

for _ in $(seq 60); do
    if [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; then
        "$@"
        exit
    fi
    sleep 1
done
echo "The test cluster did not start:" >&2
tail -n 20 "$home"/*.log >&2
exit 1

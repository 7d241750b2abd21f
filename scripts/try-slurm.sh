#!/usr/bin/env bash
# Tries `pimc sweep --slurm` and `pimc merge` on a private one-node Slurm, which listens on loopback only and keeps all
# its files in a temporary folder. It needs Debian's slurm-wlm, munge and iproute2, and `npm run build`.
# PORT and the one after it must be free.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
port=${PORT:-16817}
host=$(hostname -s)
PATH=$PATH:/usr/sbin

say() { printf '\n== %s\n' "$*"; }
fail() { echo "error: $*" >&2; exit 1; }
pimc() { node "$root/dist/cli.js" "$@"; }

for tool in munged slurmctld slurmd sbatch ss; do
  command -v $tool >/dev/null || fail "$tool is missing: apt-get install slurm-wlm munge iproute2"
done
[ -f "$root/dist/cli.js" ] || fail 'dist/ is missing: npm run build'
# Slurm binds either to every address or to that of the host's name.
[[ $(getent hosts "$(hostname)") == 127.* ]] || fail "$(hostname) must resolve to a loopback address in /etc/hosts"
[ -z "$(ss -Hltn "sport = :$port or sport = :$((port + 1))")" ] || fail "port $port or the next is taken: set PORT"

state=$(mktemp -d)
daemons=()
stop() {
  local status=$?
  if [ $status -ne 0 ]; then tail -n 15 "$state"/*.log >&2 || true; fi
  if [ ${#daemons[@]} -gt 0 ]; then
    timeout 5 scancel --partition=trial 2>/dev/null || true
    for _ in {1..20}; do [ -z "$(timeout 2 squeue -h 2>/dev/null)" ] && break; sleep 0.5; done
    for pid in "${daemons[@]}"; do kill "$pid" 2>/dev/null && wait "$pid" || true; done
  fi
  rm -rf "$state"
}
trap stop EXIT
start() {
  "$@" >"$state/$1.log" 2>&1 &
  daemons=($! "${daemons[@]}")
}
await() {
  for _ in {1..240}; do eval "$1" && return; sleep 0.5; done
  fail "timed out waiting for: $1"
}

say 'Starting Slurm'
chmod 755 "$state"
mkdir "$state/controller" "$state/spool"
(umask 077; head -c 128 /dev/urandom >"$state/munge.key")
export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=trial
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8192
PartitionName=trial Nodes=$host Default=YES State=UP
CONF
start munged --foreground --socket="$state/munge.socket" --key-file="$state/munge.key" \
  --pid-file="$state/munge.pid" --seed-file="$state/munge.seed"
await '[ -S "$state/munge.socket" ]'
start slurmctld -D
start slurmd -D
await '[ "$(sinfo -h -o %t 2>/dev/null)" = idle ]'
sinfo --version
listening=$(ss -Hltn "sport = :$port or sport = :$((port + 1))" | awk '{ print $4 }')
echo "listening on" $listening
if grep -qv '^127\.' <<<"$listening"; then fail 'Slurm listens beyond loopback'; fi

# Names that a careless script would split, expand or run. One value is out of range, so that some rows are failures.
work="$state/it's a \"study\" \$(touch ran)"
program=$'add `touch ran`\n#SBATCH --array=9.pim'
results='100%a; results.csv'
shards='100%a; results.shards'
mkdir "$work"
cd "$work"
cp "$root/examples/hbm-pim/add.pim" "$program"
grid=("$program" -D N=65536,262144 --set dram.tRP=0,14,18 --ordering fence,orderlight)
expect() {
  local wanted=$1 status=0
  shift
  "$@" || status=$?
  [ $status -eq "$wanted" ] || fail "$1 $2 exited with $status, not $wanted"
}
submit() {
  sbatch "$@" job.sh
  await '[ -z "$(squeue -h)" ]'
}

say 'Writing the job array'
pimc sweep "${grid[@]}" -o "$results" --slurm job.sh --shards 4
cat job.sh

say 'Running three of its four shards: the merge must miss shard 3'
submit --array=1,2,4
expect 1 pimc merge "$shards" -o "$results" 2>merge.txt
cat merge.txt
grep -q 'shard 3 of 4 is missing' merge.txt || fail 'the missing shard was not reported'

say 'Submitting all four: three have nothing left to do'
submit
grep -h 'points' pimc-*.log
[ "$(grep -l '3 had finished before' pimc-*.log | wc -l)" -eq 3 ] || fail 'finished shards ran again'
expect 3 pimc merge "$shards" -o "$results"

say 'Comparing with a local sweep'
expect 3 pimc sweep "${grid[@]}" -o local.csv
timeless() { expect 3 pimc merge --json "$1" 2>/dev/null | grep -v '"wallMs\.'; }
timeless "$results" >merged.json
timeless local.csv >local.json
diff merged.json local.json || fail 'the rows differ'
[ -z "$(find "$state" -name ran)" ] || fail 'a name was run as a command'
say "The $(grep -c '"point":' local.json) merged rows equal the local ones, apart from wall times."

#!/usr/bin/env bash
# Usage: two_hosts.sh RUN_SH [OPTION...]
# Runs a recipe on two Dask workers, each on a host of its own, then without a cluster, and compares all files.
# The network is trained by two processes both times. Needs root on Linux, and the commands ip, unshare and nsenter.
#
# A host is a set of namespaces: a network, a hostname that resolves to loopback as Debian's does, and an empty folder
# for temporary files. A veth pair joins the two, and nothing else can reach them. The scheduler and the recipe are on
# the first. Both see the same disk, as the nodes of a cluster must.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

fail() {
  echo "error: $*" >&2
  exit 2
}

[[ -x ${1:-} ]] || fail "give a recipe's run.sh and its options, without --work-dir, --scheduler and --nj"
type ip unshare nsenter >/dev/null || fail "iproute2 and util-linux are needed"
unshare --net --uts --mount true || fail "this user may not make namespaces"
python=$("$root/utils/setup.sh")
export AUTOLEX_PYTHON=$python PYTHONPATH=$root${PYTHONPATH:+:$PYTHONPATH}

work=$(mktemp -d)
hosts=()   # the id of a process on each
started=() # the namespaces and their links go with the last of these

clean_up() {
  local status=$?
  if ((status)); then tail -n 15 "$work"/*.log >&2 || true; fi
  # A worker that is asked to stop at the same time as its scheduler may hang.
  if ((${#started[@]})); then { kill -KILL "${started[@]}" || true; wait "${started[@]}" || true; } 2>/dev/null; fi
  rm -rf "$work"
}
trap clean_up EXIT

# Usage: start HOST NAME COMMAND...
start() {
  nsenter --target "${hosts[$1]}" --net --uts --mount --wd="$PWD" env TMPDIR="$work/tmp" "${@:3}" >"$work/$2.log" 2>&1 &
  started+=($!)
}

# Usage: make_host NUMBER
make_host() {
  printf '127.0.0.1 localhost\n127.0.1.1 host%d\n' "$1" >"$work/hosts$1"
  # shellcheck disable=SC2016
  unshare --net --uts --mount sh -ec 'hostname "host$1"; mount --bind "$2/hosts$1" /etc/hosts
    mount -t tmpfs tmpfs "$2/tmp"; ip link set lo up; touch "$2/up$1"; exec sleep infinity' sh "$1" "$work" &
  hosts+=($!)
  started+=($!)
  until [[ -e $work/up$1 ]]; do
    kill -0 $! 2>/dev/null || fail "host $1 could not be made"
    sleep 0.1
  done
}

# Usage: network HOST IP_ARGUMENT...
network() {
  nsenter --target "${hosts[$1]}" --net ip "${@:2}"
}

# The links have different names, as those of real hosts may.
join_hosts() {
  local host
  network 0 link add link0 type veth peer name link1 netns "${hosts[1]}"
  for host in 0 1; do
    network "$host" address add "10.0.0.$((host + 1))/24" dev "link$host"
    network "$host" link set "link$host" up
  done
}

# The recipe's settings, with two processes for the network.
split_options() {
  local conf=
  command=()
  while (($#)); do
    case $1 in
      --conf=*) conf=${1#*=} ;;
      --conf) conf=${2:?--conf needs a value} && shift ;;
      *) command+=("$1") ;;
    esac
    shift
  done
  if [[ -n $conf ]]; then cp -RL "$conf" "$work/conf"; else mkdir "$work/conf"; fi
  touch "$work/conf/dnn.yaml"
  sed -i '/^processes:/d' "$work/conf/dnn.yaml"
  printf '\nprocesses: 2\n' >>"$work/conf/dnn.yaml"
  command+=(--conf "$work/conf" --nj 1)
}

split_options "$@"
mkdir "$work/tmp"
make_host 0
make_host 1
join_hosts

scheduler=tcp://10.0.0.1:8786
quiet=(--no-dashboard --dashboard-address 127.0.0.1:0)
start 0 scheduler "$python" -m distributed.cli.dask_scheduler --host "$scheduler" "${quiet[@]}"
for host in 0 1; do
  start "$host" "worker$host" "$python" -m distributed.cli.dask_worker "$scheduler" --nthreads 1 --no-nanny "${quiet[@]}"
done
echo "Running the recipe on two hosts" >&2
start 0 recipe "${command[@]}" --work-dir "$work/remote" --scheduler "$scheduler"
wait $! || fail "the recipe failed on two hosts"
unset 'started[-1]'

nsenter --target "${hosts[0]}" --net "$python" - "$scheduler" <<'PYTHON' || fail "the jobs did not run on both hosts"
import socket, sys, distributed

with distributed.Client(sys.argv[1]) as client:
    jobs = dict(client.run(lambda dask_worker: (socket.gethostname(), dask_worker.state.executed_count)).values())
print("Jobs on each host:", jobs)
sys.exit(len(jobs) != 2 or not all(jobs.values()))
PYTHON

echo "Running it without a cluster" >&2
"${command[@]}" --work-dir "$work/local" >"$work/local.log" 2>&1 || fail "the recipe failed without a cluster"

cat "$work/remote/RESULTS.md"
diff -rq "$work/local/exp" "$work/remote/exp"
diff "$work/local/RESULTS.md" "$work/remote/RESULTS.md"
echo "All $(find "$work/remote/exp" -type f | wc -l) files of the models and hypotheses are the same, and so is the table."

# Runs a program on another machine for as long as a line keeps arriving on standard input.
# It needs a POSIX shell only. It never signals its own process group, which under dropbear is also
# that of the connection.
# Arguments: PID_FILE SILENCE_SECONDS GRACE_SECONDS AFTERWARDS PROGRAM...
pid_file=$1 silence=$2 grace=$3 afterwards=$4
shift 4
exec 3<&0
echo $$ >"$pid_file"
# In a group of its own, what the program starts ends with it.
if command -v setsid >/dev/null; then set -- setsid "$@"; fi
"$@" </dev/null 3<&- &
program=$!
trap '' HUP PIPE

signal() { kill -"$1" -$program 2>/dev/null || kill -"$1" $program 2>/dev/null; }

stop() {
  signal TERM
  for _ in $(seq "$grace"); do sleep 1; signal 0 || return; done
  signal KILL
}

# A timer that has only just been forked still has this trap, and would swallow a SIGTERM.
(
  trap 'kill -KILL $!; exit' TERM
  while :; do
    (sleep "$silence" && stop) &
    read -r _ <&3 || break
    kill -KILL $!
  done
  kill -KILL $!
  stop
) >/dev/null 2>&1 &
guard=$!

wait $program
status=$?
kill $guard 2>/dev/null
kill -KILL -$program 2>/dev/null
sh -c "$afterwards" </dev/null >/dev/null 2>&1 3<&-
rm -f "$pid_file"
# ssh keeps 255 for its own failures.
exit $((status == 255 ? 254 : status))

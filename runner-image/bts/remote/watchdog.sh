# Runs a program on another machine for as long as a line keeps arriving on standard input.
# It needs a POSIX shell only, and the process group that sshd gives each session.
# Arguments: PID_FILE SILENCE_SECONDS PROGRAM...
pid_file=$1 silence=$2
shift 2
exec 3<&0
"$@" </dev/null 3<&- &
program=$!
echo $program >"$pid_file"
trap '' HUP PIPE

stop() {
  kill -TERM $program
  sleep 1
  kill -KILL 0
}

(
  while :; do
    (sleep "$silence" && stop) &
    timer=$!
    read -r _ <&3 || break
    kill $timer
  done
  stop
) >/dev/null 2>&1 &

wait $program
status=$?
rm -f "$pid_file"
# Ends the timers, and whatever the program has left behind.
trap '' TERM
kill -TERM 0
(sleep 1 && kill -KILL 0) >/dev/null 2>&1 3<&- &
# ssh keeps 255 for its own failures.
exit $((status == 255 ? 254 : status))

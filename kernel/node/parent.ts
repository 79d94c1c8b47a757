/** Notices when the process that started the kernel has gone. */

const POLL_MILLISECONDS = 500;

/** Jupyter names itself in JPY_PARENT_PID, since a wrapper script may stand in between. */
export function onParentExit(handle: () => void): void {
  const direct = process.ppid;
  const watched = Number(process.env.JPY_PARENT_PID) || direct;
  // An orphan is adopted at once, even while its dead parent still has a process id.
  const gone = (): boolean => (watched === direct ? process.ppid !== direct : !exists(watched));
  // On Windows the variable holds a handle, and in a container an id from outside.
  if (gone()) return;
  const timer = setInterval(() => {
    if (!gone()) return;
    clearInterval(timer);
    handle();
  }, POLL_MILLISECONDS).unref();
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Notices when the process that started the kernel has gone. */

const POLL_MILLISECONDS = 500;

/**
 * Jupyter names itself in JPY_PARENT_PID, since a wrapper script may stand in between. On Windows
 * that variable holds a handle, which Node cannot use, and so the direct parent is watched.
 */
export function onParentExit(handle: () => void): void {
  const onWindows = process.platform === "win32";
  const direct = process.ppid;
  const watched = (!onWindows && Number(process.env.JPY_PARENT_PID)) || direct;
  // On Unix an orphan is adopted at once, even while its dead parent still has a process id.
  const gone = (): boolean =>
    watched === direct && !onWindows ? process.ppid !== direct : !exists(watched);
  // In a container the variable may hold an id from outside.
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

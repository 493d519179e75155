import { stat } from 'node:fs/promises'

const POLL_MS = 200

/** Follows symlinks, so it changes on an edit, a rename over the file, and a swap of any link on its path. */
export async function fingerprintOf (file: string): Promise<string> {
  const stats = await stat(file, { bigint: true }).catch(() => undefined)
  return stats === undefined ? 'missing' : [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join()
}

/**
 * Calls `onChange` once the file differs from `loaded` and has held still for one poll: half of a YAML file is often
 * valid, and would drop rules. It polls, since file events are lost on renames, link swaps and many mounted volumes.
 */
export function watchFile (file: string, loaded: string, onChange: () => void): { stop: () => void } {
  let previous = loaded
  let reported = loaded
  let stopped = false
  const poll = async (): Promise<void> => {
    const current = await fingerprintOf(file)
    if (stopped) return
    if (current === previous && current !== reported) {
      reported = current
      onChange()
    }
    previous = current
    timer.refresh()
  }
  const timer = setTimeout(poll, POLL_MS).unref()
  return {
    stop () {
      stopped = true
      clearTimeout(timer)
    }
  }
}

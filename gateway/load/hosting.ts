import { runForApp } from '../apps/in-child.js'

export interface Started { url: string, startupMs: number, memoryBytes: number }
export interface Usage { crossfade: 'usage', cpuMicros: number, memoryBytes: number }

/** For a child process: starts a server, and tells the parent what the process has used whenever it asks. */
export async function host (listen: (argument: string) => Promise<string>): Promise<void> {
  await runForApp(async (argument): Promise<Started> => {
    const url = await listen(argument)
    process.on('message', () => {
      const { user, system } = process.cpuUsage()
      process.send!({ crossfade: 'usage', cpuMicros: user + system, memoryBytes: process.memoryUsage.rss() } satisfies Usage)
    })
    return { url, startupMs: performance.now(), memoryBytes: process.memoryUsage.rss() }
  })
}

import type { BootMessage } from './child.js'

/** The other end of `forkForApp`: runs `boot` on the app's file, and tells the parent how it went. */
export async function runForApp<Ready> (boot: (file: string) => Promise<Ready>): Promise<void> {
  const file = process.argv[2]!
  const tell = (message: BootMessage<Ready>): void => { process.send!(message) }
  const fail = (error: unknown): void => tell({ crossfade: 'failed', error: describe(error) })
  // The app must not take our arguments for its own.
  process.argv.length = 2
  process.on('disconnect', () => process.exit())
  // With the channel not holding the process open, an app that has nothing left to do is noticed at once.
  const onIdle = (): void => fail('it neither exports an app or a factory nor calls listen().')
  process.channel!.unref()
  process.once('beforeExit', onIdle)
  await boot(file).then((ready) => tell({ crossfade: 'ready', ready }), fail)
  process.off('beforeExit', onIdle)
  process.channel!.ref()
}

function describe (error: unknown): string {
  if (!(error instanceof Error)) return String(error)
  const lines = (error.stack ?? error.message).split('\n').filter((line) => !/^\s+at .*(node:|node_modules|gateway[\\/]apps)/.test(line))
  return lines.slice(0, 12).join('\n')
}

import { readEnvironment } from './config/environment.js'
import { loadConfig } from './config/load.js'
import { fingerprintOf, watchFile } from './config/watch.js'
import { messageOf } from './errors.js'
import { buildGateway } from './gateway.js'
import { createLogger } from './logger.js'

/** Runs a gateway as this process: it follows the file and SIGHUP, and resolves once a signal has drained it. */
export async function serve (file: string): Promise<void> {
  const { CROSSFADE_LOG_LEVEL: fixedLevel, CROSSFADE_ADMIN_KEY: adminKey } = readEnvironment()
  const loaded = await fingerprintOf(file)
  const config = await loadConfig(file)
  const { logger, flush } = createLogger(fixedLevel ?? config.logLevel)
  const gateway = await buildGateway(config, { logger, adminKey })

  let reloading = Promise.resolve()
  const reload = (): void => {
    reloading = reloading.then(async () => {
      const next = await loadConfig(file)
      await gateway.apply(next)
      logger.level = fixedLevel ?? next.logLevel
      logger.info({ rules: next.routes.length }, 'config reloaded')
    }).catch((error: unknown) => logger.error({ problem: messageOf(error) }, 'config not reloaded: the old rules stay'))
  }
  process.on('SIGHUP', reload)
  const stopped = stopSignal()

  await gateway.listen()
  const watcher = watchFile(file, loaded, reload)
  logger.info({ signal: await stopped }, 'draining')
  watcher.stop()
  await gateway.close()
  logger.info('stopped')
  await flush()
}

/** Wrappers such as npm pass a Ctrl-C on that the terminal has sent already, so only a later repeat forces the exit. */
const REPEAT_AFTER_MS = 1000

async function stopSignal (): Promise<string> {
  let first: number | undefined
  return await new Promise((resolve) => {
    const onSignal = (signal: string): void => {
      first ??= performance.now()
      if (performance.now() - first > REPEAT_AFTER_MS) process.exit(1)
      resolve(signal)
    }
    process.on('SIGTERM', onSignal).on('SIGINT', onSignal)
  })
}

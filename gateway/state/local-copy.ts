import { join } from 'node:path'
import type { Logger } from 'pino'
import { CrossfadeError, messageOf } from '../errors.js'
import { mapInSlices } from '../rollout/slices.js'
import { withLock } from './lock.js'
import { stagesSchema } from './schema.js'
import { jsonList, SealedFormat } from './sealed-file.js'
import type { Snapshot } from './store.js'

/** The stages that a gateway last followed, for a start while Redis is away or has lost them. */
export class LocalCopy {
  readonly #file: string
  readonly #log: Logger
  readonly #format = new SealedFormat(stagesSchema)
  #next: Snapshot | undefined
  #writing: Promise<void> = Promise.resolve()
  #hasWarned = false

  constructor (dir: string, prefix: string, log: Logger) {
    this.#file = join(dir, `redis-${encodeURIComponent(prefix)}.json`)
    this.#log = log
  }

  /** It rejects only for a newer format. */
  async read (): Promise<Snapshot | undefined> {
    const result = await this.#format.read(this.#file).catch((error: unknown) => {
      if (error instanceof CrossfadeError) throw error
      return this.#warn(error)
    })
    if (result?.found === 'data') return { rules: new Map(result.data.rules), history: result.data.history }
    if (result?.found !== 'damage') return undefined
    this.#log.error({ keptAs: result.keptAs }, 'a state file is damaged, and has been kept')
    return { rules: new Map(), history: [], lost: `the local copy was damaged, and is kept as ${result.keptAs}` }
  }

  /** Of snapshots that come during a write, only the last is written. It never rejects. */
  async write (snapshot: Snapshot): Promise<void> {
    if (this.#next === undefined) this.#writing = this.#writing.then(async () => await this.#writeNext()).catch((error: unknown) => this.#warn(error))
    this.#next = snapshot
    await this.#writing
  }

  async #writeNext (): Promise<void> {
    const { rules, history } = this.#next!
    this.#next = undefined
    const entries = jsonList(await mapInSlices(rules, (entry) => JSON.stringify(entry)))
    await withLock(`${this.#file}.lock`, async () => await this.#format.write([this.#file], ['{"rules":', ...entries, `,"history":${JSON.stringify(history)}}`]))
  }

  #warn (error: unknown): undefined {
    if (!this.#hasWarned) this.#log.warn({ problem: messageOf(error) }, 'no local copy of the stages is kept: a start while Redis is away would follow the config file')
    this.#hasWarned = true
  }
}

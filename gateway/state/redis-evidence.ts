import { randomUUID } from 'node:crypto'
import type { Redis } from 'ioredis'
import type { Logger } from 'pino'
import { z } from 'zod'
import { type Evidence, evidenceSchema } from '../rollout/evidence.js'
import { mapInSlices } from '../rollout/slices.js'
import { EvidenceTexts } from './evidence-texts.js'
import { SHARE_EVIDENCE } from './redis-scripts.js'
import { type Keys, RULE_FIELD, seal, ValueReader } from './redis-values.js'

/** How long the evidence of a gateway that has gone still counts. */
const KEPT_SECONDS = 600
/** Rules in one command, so that none holds up Redis, or a rollback behind it. */
const BATCH = 200

const entrySchema = z.tuple([z.string(), evidenceSchema])

interface Peer {
  revision: string | null
  evidence: Map<string, Evidence>
  reader: ValueReader<z.output<typeof entrySchema>>
  hasDamage: boolean
}

/** Each gateway writes a hash of its own and reads the others', so no count is ever added twice. */
export class RedisEvidence {
  readonly #client: Redis
  readonly #keys: Keys
  readonly #log: Logger
  readonly #texts = new EvidenceTexts()
  #peers = new Map<string, Peer>()
  #id: string = randomUUID()
  /** Of this gateway's hash. Empty when all of it must be written. */
  #revision = ''

  constructor (client: Redis, keys: Keys, log: Logger) {
    this.#client = client
    this.#keys = keys
    this.#log = log
  }

  /** Takes the place of a gateway that has shut down, if there is one: a new container has no other tie to the old. */
  async resume (): Promise<Map<string, Evidence>> {
    const id = await this.#client.lpop(this.#keys.left)
    if (id === null) return new Map()
    const { evidence, revision } = await this.#read(id)
    this.#id = id
    this.#revision = revision ?? ''
    await mapInSlices(evidence, (entry) => this.#texts.keep(entry))
    return evidence
  }

  async share (changed: Map<string, Evidence>, rules: Set<string>): Promise<Array<Map<string, Evidence>>> {
    await mapInSlices(changed, (entry) => this.#texts.keep(entry))
    const dropped = this.#texts.keepOnly(rules)
    const added = this.#revision === '' ? null : await this.#write([...changed.keys()].filter((name) => rules.has(name)), dropped)
    const gateways = added ?? await this.#write([...this.#texts.byRule.keys()], []) ?? []
    const others = gateways.filter((id) => id !== this.#id)
    this.#peers = new Map(await Promise.all(others.map(async (id) => [id, await this.#read(id)] as const)))
    return [...this.#peers.values()].map(({ evidence }) => evidence)
  }

  async leave (): Promise<void> {
    if (this.#revision === '') return
    this.#revision = ''
    await this.#client.multi().lpush(this.#keys.left, this.#id).expire(this.#keys.left, KEPT_SECONDS).exec()
  }

  /** Resolves to the gateways that are alive, or to null if Redis has lost what this adds to. */
  async #write (names: string[], dropped: string[]): Promise<string[] | null> {
    let ifRevision = this.#revision
    const revision = names.length + dropped.length === 0 && ifRevision !== '' ? ifRevision : randomUUID()
    this.#revision = ''
    for (let at = 0; ; at += BATCH) {
      const isLast = at + BATCH >= names.length
      const share = {
        gateway: this.#id,
        seconds: KEPT_SECONDS,
        ifRevision,
        revision: isLast ? revision : randomUUID(),
        rules: names.slice(at, at + BATCH).map((name) => [RULE_FIELD + name, seal(this.#texts.byRule.get(name)!)]),
        dropped: isLast ? dropped.map((name) => RULE_FIELD + name) : []
      }
      const gateways = await this.#client.eval(SHARE_EVIDENCE, 2, this.#keys.evidenceOf(this.#id), this.#keys.gateways, JSON.stringify(share)) as string[] | null
      if (gateways !== null && isLast) this.#revision = revision
      if (gateways === null || isLast) return gateways
      ifRevision = share.revision
    }
  }

  async #read (id: string): Promise<Peer> {
    const key = this.#keys.evidenceOf(id)
    const known = this.#peers.get(id)
    const reader = known?.reader ?? new ValueReader(entrySchema)
    const revision = await this.#client.hget(key, 'revision').catch((error: Error) => error.message.startsWith('WRONGTYPE') ? null : Promise.reject(error))
    if (revision === null) return { revision, reader, evidence: new Map(), hasDamage: false }
    if (revision === known?.revision) return known

    const texts: string[] = []
    for await (const fields of this.#client.hscanStream(key, { match: `${RULE_FIELD}*`, count: BATCH })) {
      texts.push(...(fields as string[]).filter((_, at) => at % 2 === 1))
    }
    const entries = await reader.read(texts)
    const hasDamage = entries.includes(undefined)
    if (hasDamage && known?.hasDamage !== true) this.#log.error({ key }, 'some evidence in Redis is damaged, and is left out')
    return { revision, reader, hasDamage, evidence: new Map(entries.filter((entry) => entry !== undefined)) }
  }
}

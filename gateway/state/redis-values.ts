import { createHash } from 'node:crypto'
import type { z } from 'zod'
import { mapInSlices } from '../rollout/slices.js'
import { FORMAT_VERSION } from './schema.js'

export interface Keys {
  /** The one key that every release reads. */
  version: string
  stages: string
  history: string
  damaged: string
  gateways: string
  left: string
  evidenceOf: (gateway: string) => string
  channel: string
}

export function keysUnder (prefix: string): Keys {
  const key = (name: string): string => `${prefix}:v${FORMAT_VERSION}:${name}`
  return {
    version: `${prefix}:version`,
    stages: key('stages'),
    history: key('history'),
    damaged: key('damaged'),
    gateways: key('gateways'),
    left: key('left'),
    evidenceOf: (gateway) => key(`evidence:${gateway}`),
    channel: key('changed')
  }
}

/** Rules share their hash with its `revision`, so that neither is ever there without the other. */
export const RULE_FIELD = 'rule:'

const CHECKSUM_LENGTH = 16
const checksumOf = (json: string): string => createHash('sha256').update(json).digest('hex').slice(0, CHECKSUM_LENGTH)

export const seal = (json: string): string => `${checksumOf(json)} ${json}`

/** Reads a collection again and again, and checks only the values that are new in it. */
export class ValueReader<T> {
  readonly #schema: z.ZodType<T>
  #known = new Map<string, T | undefined>()

  constructor (schema: z.ZodType<T>) {
    this.#schema = schema
  }

  /** Undefined stands for a damaged value. */
  async read (texts: string[]): Promise<Array<T | undefined>> {
    const entries = await mapInSlices(texts, (text) => [text, this.#known.get(text) ?? this.#unseal(text)] as const)
    this.#known = new Map(entries)
    return entries.map(([, value]) => value)
  }

  #unseal (text: string): T | undefined {
    const json = text.slice(CHECKSUM_LENGTH + 1)
    try {
      return text === seal(json) ? this.#schema.safeParse(JSON.parse(json)).data : undefined
    } catch {
      return undefined
    }
  }
}

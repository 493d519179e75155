import { existsSync } from 'node:fs'
import { dirname } from 'node:path'
import { isPair, isScalar, type Scalar, visit } from 'yaml'
import { CrossfadeError, messageOf } from '../errors.js'
import { parseDocument, type ParsedDocument } from '../files/document.js'
import { readText } from '../files/text.js'
import { readAuthority } from './authority.js'
import { configError, parseConfig } from './parse.js'
import { type Config, configSchema } from './schema.js'
import { type Masked, maskVariables } from './variables.js'

const MAX_BYTES = 4 * 2 ** 20

export async function readConfigText (file: string): Promise<string> {
  if (!existsSync(file)) {
    throw new CrossfadeError('CROSSFADE_FILE', `There is no config file at ${file}.`, 'Name one with --config FILE, or write one with `crossfade init --legacy APP`.')
  }
  return await readText(file, { maxBytes: MAX_BYTES })
}

export async function loadConfig (file: string, env: NodeJS.ProcessEnv = process.env): Promise<Config> {
  return await configFromText(await readConfigText(file), file, env)
}

export async function configFromText (source: string, file: string, env: NodeJS.ProcessEnv): Promise<Config> {
  const masked = maskVariables(source, env)
  const parsed = parseDocument(masked.text, file)
  const filled = fillScalars(parsed, masked)
  if (filled.size > 0) convertFilled(parsed, filled)
  const config = parseConfig(parsed.toValue() ?? {}, { baseDir: dirname(file), locate: parsed.locate })
  for (const [name, { ca }] of Object.entries(config.upstreams)) {
    try {
      readAuthority(ca)
    } catch (error) {
      throw configError([{ path: ['upstreams', name, 'ca'], message: `cannot be used. ${messageOf(error).replace('\n', ' ')}` }], parsed.locate)
    }
  }
  return config
}

/** Returns the scalars that took something from the environment. */
function fillScalars ({ document, at }: ParsedDocument, { fill }: Masked): Set<Scalar> {
  const filled = new Set<Scalar>()
  const unset: string[] = []
  visit(document, {
    Scalar (_key, node, parents) {
      if (typeof node.value === 'string') {
        const value = fill(node.value, (name) => unset.push(`${at(node.range![0])}: the environment variable ${name} is not set.`))
        if (value !== node.value) filled.add(node)
        node.value = value
      } else if (node.value !== null && parents.some((parent) => isPair(parent) && isScalar(parent.key) && parent.key.value === 'when')) {
        // A condition is compared as text, so `2.0` must not become `2`.
        node.value = typeof node.value === 'symbol' ? node.value : node.source
      }
    }
  })
  // eslint-disable-next-line no-template-curly-in-string
  if (unset.length > 0) throw new CrossfadeError('CROSSFADE_CONFIG', unset.join('\n'), 'Set it, or give a default as in ${NAME:-default}.')
  return filled
}

/** The environment holds only text. It becomes a number or a boolean just where the schema wants one. */
function convertFilled (parsed: ParsedDocument, filled: Set<Scalar>): void {
  type Issues = NonNullable<ReturnType<typeof configSchema.safeParse>['error']>['issues']
  const convert = (issues: Issues, parent: PropertyKey[]): void => {
    for (const issue of issues) {
      const path = [...parent, ...issue.path]
      if (issue.code === 'invalid_union') for (const branch of issue.errors) convert(branch, path)
      const node = parsed.document.getIn(path, true)
      if (issue.code !== 'invalid_type' || !isScalar(node) || !filled.has(node)) continue
      const text = String(node.value).trim()
      if (issue.expected === 'number' && /^-?\d+(\.\d+)?$/.test(text)) node.value = Number(text)
      if (issue.expected === 'boolean' && /^(true|false)$/.test(text)) node.value = text === 'true'
    }
  }
  convert(configSchema.safeParse(parsed.toValue()).error?.issues ?? [], [])
}

import { mkdir, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { CrossfadeError, messageOf } from '../errors.js'
import { suggest } from '../suggest.js'
import { type Paint, paintFor, plain } from '../text/style.js'
import { usageError } from './arguments.js'

/** A renderer for each format. The first is the default. */
export type Formats<R> = Record<string, (report: R, paint: Paint) => string | Promise<string>>

export function reportFlags<R> (formats: Formats<R>): Record<'format' | 'out', { value: string, help: string }> {
  const names = Object.keys(formats)
  return {
    format: { value: 'FORMAT', help: `One of ${names.join(', ')} (default: ${names[0]})` },
    out: { value: 'FILE', help: 'Write to a file in place of standard output' }
  }
}

export function asJson (report: unknown): string {
  return `${JSON.stringify(report, null, 2)}\n`
}

/** Call it before the work starts, so that a mistyped format costs no time. */
export function reporter<R> (formats: Formats<R>, { format, out }: { format?: string, out?: string }): (report: R) => Promise<void> {
  const names = Object.keys(formats)
  const name = format ?? names[0]!
  if (!names.includes(name)) throw usageError(`There is no format \`${name}\`.`, suggest(name, names))
  return async (report) => await emit(await formats[name]!(report, out === undefined ? paintFor(process.stdout) : plain), out)
}

export async function emit (text: string, out: string | undefined): Promise<void> {
  if (out === undefined) {
    process.stdout.write(text)
    return
  }
  try {
    await mkdir(dirname(out), { recursive: true })
    await writeFile(out, text)
  } catch (error) {
    process.stdout.write(text)
    throw new CrossfadeError('CROSSFADE_FILE', `Cannot write ${out}: ${messageOf(error)}`, 'The result went to standard output. Give --out a path that can be written.')
  }
}

import AjvCompiler from '@fastify/ajv-compiler'
import type { FastifyInstance } from 'fastify'
import type { ValidationOptions } from './options.js'

type Factories = NonNullable<Parameters<FastifyInstance['setSchemaController']>[0]['compilersFactory']>
type Compile = (route: { httpPart?: string }) => unknown
type BuildValidator = (sharedSchemas: unknown, options: { customOptions?: object }) => Compile

const leaveDataAlone = { coerceTypes: false, useDefaults: false, removeAdditional: false }

/** Unlike setValidatorCompiler, this keeps shared schemas, the server's `ajv` options and caseless header names. */
export function addValidation (app: FastifyInstance, { responses = true }: ValidationOptions): void {
  const buildAjv = AjvCompiler() as unknown as BuildValidator
  const buildValidator: BuildValidator = (sharedSchemas, options) => {
    const coercing = buildAjv(sharedSchemas, options)
    const exact = buildAjv(sharedSchemas, { ...options, customOptions: { ...options.customOptions, ...leaveDataAlone } })
    return (route) => route.httpPart === 'body' ? exact(route) : coercing(route)
  }

  // Where a factory is left out, Fastify keeps the one that it had.
  const compilersFactory = {
    ...(app.validatorCompiler === undefined && { buildValidator }),
    ...(responses && app.serializerCompiler === undefined && { buildSerializer: () => () => serialise })
  }
  app.setSchemaController({ compilersFactory: compilersFactory as Factories })
}

function serialise (data: unknown): string {
  if (!(data instanceof Error)) return JSON.stringify(data)
  // Fastify's default error body arrives as an Error whose fields are not enumerable.
  const { statusCode, code, error, message } = data as Error & Record<string, unknown>
  return JSON.stringify({ statusCode, code, error, message })
}

import type { RequestHandler } from 'express'
import { body, param, query, type ValidationChain, validationResult } from 'express-validator'
import { FIELDS, MAX_ID, MAX_PAGE_SIZE } from '../../store/fields.js'
import { asyncHandler, HttpError } from './errors.js'

export function validate (...chains: ValidationChain[]): RequestHandler {
  return asyncHandler(async (req, res, next) => {
    for (const chain of chains) await chain.run(req)
    const result = validationResult(req).formatWith((error) => String(error.msg))
    if (!result.isEmpty()) throw new HttpError(400, 'Validation failed', result.mapped())
    next()
  })
}

export function field (name: keyof typeof FIELDS): ValidationChain {
  return body(name, FIELDS[name].message).isString().bail().matches(FIELDS[name].pattern)
}

function wholeNumber (location: typeof query, name: string, max: number): ValidationChain {
  return location(name, `must be a whole number from 1 to ${max}`).isString().bail().isInt({ min: 1, max }).toInt()
}

export const validId = validate(wholeNumber(param, 'id', MAX_ID))
export const validPaging = validate(wholeNumber(query, 'page', MAX_ID).optional(), wholeNumber(query, 'limit', MAX_PAGE_SIZE).optional())

import { type RequestHandler, Router } from 'express'
import type { Store } from '../../store/index.js'
import { mayChange } from '../../store/users.js'
import { asyncHandler, HttpError } from '../middleware/errors.js'
import { field, validate, validId, validPaging } from '../middleware/validate.js'

const selfOrAdmin: RequestHandler = (req, res, next) => {
  if (!mayChange(res.locals.user, Number(req.params.id))) return next(new HttpError(403, 'Not allowed'))
  next()
}

export function usersRouter (store: Store, auth: RequestHandler): Router {
  const router = Router()

  router.get('/', validPaging, asyncHandler(async (req, res) => {
    res.json(await store.users.list({ page: Number(req.query.page ?? 1), limit: Number(req.query.limit ?? 20) }))
  }))

  router.get('/:id', validId, asyncHandler(async (req, res) => {
    const user = await store.users.find(Number(req.params.id))
    if (!user) throw new HttpError(404, 'User not found')
    res.json(user)
  }))

  router.post('/', validate(field('email'), field('password'), field('name')), asyncHandler(async (req, res) => {
    const user = await store.users.create(req.body)
    if (!user) throw new HttpError(409, 'Email already registered')
    res.status(201).location(`/api/users/${user.id}`).json(user)
  }))

  router.patch('/:id', auth, validId, validate(field('name')), selfOrAdmin, asyncHandler(async (req, res) => {
    const user = await store.users.rename(Number(req.params.id), req.body.name)
    if (!user) throw new HttpError(404, 'User not found')
    res.json(user)
  }))

  router.delete('/:id', auth, validId, selfOrAdmin, asyncHandler(async (req, res) => {
    if (!await store.users.remove(Number(req.params.id))) throw new HttpError(404, 'User not found')
    res.status(204).end()
  }))

  return router
}

import type { FastifyPluginAsyncZod } from 'fastify-type-provider-zod'
import { z } from 'zod'
import { mayChange } from '../../store/users.js'
import { ApiError, ForbiddenError, NotFoundError } from '../errors.js'
import { requireLogin } from '../plugins/login.js'
import { failures, field, idParams, noContent, pageOf, paging, security, user } from '../schemas.js'

const tags = ['users']
const signUp = z.object({ email: field('email'), password: field('password'), name: field('name') })

export const userRoutes: FastifyPluginAsyncZod = async (app) => {
  const { users } = app.store

  app.get('', {
    schema: { tags, summary: 'List users', querystring: paging, response: { 200: pageOf(user), ...failures } }
  }, (request) => users.list(request.query))

  app.get('/:id', {
    schema: { tags, summary: 'Read a user', params: idParams, response: { 200: user, ...failures } }
  }, async (request) => {
    const found = await users.find(request.params.id)
    if (!found) throw new NotFoundError('User')
    return found
  })

  app.post('', {
    schema: { tags, summary: 'Sign up', body: signUp, response: { 201: user, ...failures } }
  }, async (request, reply) => {
    const created = await users.create(request.body)
    if (!created) throw new ApiError(409, 'Email already registered')
    return reply.code(201).header('location', `/api/users/${created.id}`).send(created)
  })

  app.patch('/:id', {
    preValidation: requireLogin,
    schema: { tags, security, summary: 'Rename a user', params: idParams, body: signUp.pick({ name: true }), response: { 200: user, ...failures } }
  }, async ({ account, params, body }) => {
    if (!mayChange(account, params.id)) throw new ForbiddenError()
    const renamed = await users.rename(params.id, body.name)
    if (!renamed) throw new NotFoundError('User')
    return renamed
  })

  app.delete('/:id', {
    preValidation: requireLogin,
    schema: { tags, security, summary: 'Delete a user with their posts and uploads', params: idParams, response: { 204: noContent, ...failures } }
  }, async ({ account, params }, reply) => {
    if (!mayChange(account, params.id)) throw new ForbiddenError()
    if (!await users.remove(params.id)) throw new NotFoundError('User')
    return reply.code(204).send()
  })
}

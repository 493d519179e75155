import multipart from '@fastify/multipart'
import type { FastifyRequest } from 'fastify'
import type { FastifyPluginAsyncZod } from 'fastify-type-provider-zod'
import { z } from 'zod'
import { MAX_UPLOAD_BYTES } from '../../store/fields.js'
import { mayChange } from '../../store/users.js'
import { ApiError, NotFoundError } from '../errors.js'
import { requireLogin } from '../plugins/login.js'
import { unportedMiddleware } from '../plugins/unported.js'
import { failures, idParams, security } from '../schemas.js'

const tags = ['uploads']
const upload = z.object({ id: z.int(), name: z.string(), size: z.int() })
const NO_FILE = 'Send one file, in the form field "file"'

async function receiveFile (request: FastifyRequest): Promise<{ name: string, content: Buffer }> {
  const files = []
  try {
    for await (const part of request.files()) files.push({ field: part.fieldname, name: part.filename, content: await part.toBuffer() })
  } catch (error) {
    const tooLarge = error instanceof request.server.multipartErrors.RequestFileTooLargeError
    throw tooLarge ? new ApiError(413, 'File too large') : new ApiError(400, NO_FILE)
  }
  const [file] = files
  if (file?.field !== 'file' || !file.name) throw new ApiError(400, NO_FILE)
  return file
}

export const uploadRoutes: FastifyPluginAsyncZod = async (app) => {
  const { uploads } = app.store
  await app.register(unportedMiddleware)
  await app.register(multipart, { limits: { fileSize: MAX_UPLOAD_BYTES, files: 1, fields: 10 } })
  app.addHook('preValidation', requireLogin)

  app.post('', {
    schema: { tags, security, summary: 'Upload a file', description: `${NO_FILE}, as multipart/form-data.`, response: { 201: upload, ...failures } }
  }, async (request, reply) => {
    const { name, content } = await receiveFile(request)
    const created = await uploads.create(request.account.id, name, content)
    return reply.code(201).header('location', `/api/uploads/${created.id}`).send(created)
  })

  app.get('/:id', {
    schema: { tags, security, summary: 'Download a file', params: idParams }
  }, async ({ account, params }, reply) => {
    const found = await uploads.find(params.id)
    if (!found || !mayChange(account, found.ownerId)) throw new NotFoundError('Upload')
    return reply.type('application/octet-stream').header('content-disposition', 'attachment').send(found.content)
  })
}

import { Command } from 'commander'
import { SignJWT } from 'jose'
import { id } from '../../common/events/values.ts'
import { duration } from '../../engine/core/components/duration.ts'
import { localSettings, requiredSecret } from './secrets.ts'

interface TokenOptions {
  readonly viewer?: string
  readonly expiresIn: string
}

const HELP = `
The token is signed with FRESHET_JWT_SECRET, from the environment or .dev.vars.

Example:
  curl -H "Authorization: Bearer $(freshet token demo)" http://localhost:8787/v1/feeds/for-you`

export function tokenCommand(): Command {
  return new Command('token')
    .description('Print a viewer token, for trying things')
    .argument('[viewer]', "the viewer's id")
    .option('--viewer <id>', 'the same, as a flag')
    .option('--expires-in <duration>', 'such as 15m, 12h or 7d', '24h')
    .addHelpText('after', HELP)
    .action(async (argument: string | undefined, { viewer, expiresIn }: TokenOptions) => {
      const viewerId = id.safeParse(argument ?? viewer)
      if (!viewerId.success) throw new Error(`The viewer's id ${viewerId.error.issues[0]?.message}`)
      const lifetime = duration.safeParse(/^\d+$/.test(expiresIn) ? Number(expiresIn) : expiresIn)
      if (!lifetime.success) throw new Error(`--expires-in ${lifetime.error.issues[0]?.message}`)
      console.log(await mintToken(viewerId.data, lifetime.data))
    })
}

export function mintToken(viewerId: string, lifetime: number): Promise<string> {
  const { FRESHET_JWT_ISSUER: iss, FRESHET_JWT_AUDIENCE: aud } = localSettings()
  return new SignJWT({ sub: viewerId, ...(iss && { iss }), ...(aud && { aud }) })
    .setProtectedHeader({ alg: 'HS256', typ: 'JWT' })
    .setExpirationTime(new Date(Date.now() + lifetime))
    .sign(new TextEncoder().encode(requiredSecret('FRESHET_JWT_SECRET')))
}

import { GatewayError } from '../../core/errors.js';

/** Redis is well, and has refused one command, as it does when a key holds another program's value. */
export class CommandRefused extends GatewayError {
  constructor(code: string) {
    const advice = "Check that nothing else writes under redis.prefix, and the user's ACL.";
    super('overloaded', `Redis refused a command (${code}), so this replica answered it alone. ${advice}`);
  }
}

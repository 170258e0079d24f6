import type { GoogleAuth } from 'google-auth-library';
import type { SettingsOf } from '../../config/provider-settings.js';
import { ProviderFailure } from '../failure.js';
import type { Headers } from '../headers.js';

const SCOPE = 'https://www.googleapis.com/auth/cloud-platform';

/** The OAuth headers for a Vertex project. Google's library keeps the token and renews it. */
export function vertexCredentials(settings: SettingsOf<'vertex'>): (callerToken?: string) => Promise<Headers> {
  const { accessToken, credentialsFile, project } = settings;
  let auth: GoogleAuth | undefined;
  return async (token = accessToken) => {
    if (token) return { authorization: `Bearer ${token}` };
    const library = await import('google-auth-library');
    auth ??= new library.GoogleAuth({ keyFilename: credentialsFile, projectId: project, scopes: SCOPE });
    try {
      return Object.fromEntries(await auth.getRequestHeaders());
    } catch {
      // The library's own message can quote the key file.
      const source = credentialsFile ? 'credentialsFile' : 'Application Default Credentials';
      throw new ProviderFailure('auth', `No access token could be obtained from ${source}.`);
    }
  };
}

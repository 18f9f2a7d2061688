// Which keys name a credential. The rules read a key's words, as `keyWords` gives them.

const CREDENTIAL =
  /(pass_?(word|wd|phrase)s?|secrets?|token|(access|refresh|auth|api|bearer|session)_?tokens|(api|private|access|secret|signing|encryption|subscription|functions|account|application|master|license|shared|hmac|auth|ssh|ssl|tls|sse_customer)_?keys?|authori[sz]ation|cookies?|credentials?|key_material|canonical_request|spanlog_debug$|(^|_)(creds|pwd|jwt|pfx|t?otp|cv[vc])|(^|(^|_)(db|database|smtp|mail|redis|auth|user|admin)_)pass$)(hash|value)?(_|$)/;
/** A last word that makes the key a fact about a secret rather than the secret. */
const ABOUT_A_SECRET =
  /_(count|length|size|type|kind|names?|ids?|ttl|age|at|in|ms|seconds|expiry|expires|expired|expiration|limit|usage|used|budget|policy|status|enabled|required|valid|changed|consent|endpoint|amount|arn|address|errors?|reason|file|path|version|method|mode|scheme|source|provider|scopes?|issuer|domain|symbol|price|cost|balance|rate|latency|duration|time|timeout|date|index|attempts|algorithm|md_5|purpose|audience|ratio)$/;
/** A language model's tokens, and the addresses of an OAuth server. */
const LOOK_ALIKE = /(^|_)(per|to_first|to_last)_([a-z]+_)?token$|(^|_)(token|authori[sz]ation)_ur[il]$/;
const CREDENTIAL_PARAMETER = /^(sig|key|auth|authMechanismProperties)$|signature$/i;

/** A key's words in lower case, joined by underscores: `X-Api-Key` and `xApiKey` both give `x_api_key`. */
export function keyWords(key: string): string {
  return key
    .replace(/([a-z\d])(?=[A-Z])|([A-Z])(?=[A-Z][a-z])|([A-Za-z])(?=\d)/g, "$&_")
    .replace(/[^\p{L}\d]+/gu, "_")
    .toLowerCase();
}

export function namesCredential(words: string): boolean {
  return CREDENTIAL.test(words) && !ABOUT_A_SECRET.test(words) && !LOOK_ALIKE.test(words);
}

/** Whether a name that is harmless elsewhere means a credential among a URL's parameters. */
export const namesCredentialParameter = (name: string): boolean => CREDENTIAL_PARAMETER.test(name);

import { firstAccountAdvice, session, signIn } from "../api/session";
import { type Fields, FormDialog, useSubmit } from "../ui/Dialog";
import { Brand } from "./Header";

/** The password is not trimmed, because spaces are part of it. */
const submit = (field: Fields, form: FormData) => signIn(field("user") ?? "", form.get("password") as string);

function Credentials({ user }: { user?: string }) {
  return (
    <>
      <label>
        User name
        <input
          name="user"
          defaultValue={user}
          autocomplete="username"
          autocapitalize="none"
          spellcheck={false}
          required
          autofocus={!user}
        />
      </label>
      <label>
        Password
        <input name="password" type="password" autocomplete="current-password" required autofocus={!!user} />
      </label>
    </>
  );
}

export function SignIn() {
  const { busy, problem, onSubmit } = useSubmit(submit);
  return (
    <form class="sign-in card" onSubmit={onSubmit}>
      <Brand />
      <h1>Sign in</h1>
      {firstAccountAdvice.value && <p class="problem">{firstAccountAdvice.value}</p>}
      <Credentials />
      {problem}
      <button class="primary" aria-disabled={busy}>
        Sign in
      </button>
    </form>
  );
}

/** Renews the session, or hands it to the next shift, without hiding the ward. */
export function SignInAgainDialog() {
  return (
    <FormDialog title="Sign in again" verb="Sign in" done="Signed in" action={submit}>
      <Credentials user={session.peek()?.user} />
    </FormDialog>
  );
}

import { signIn } from "../api/session";
import { useSubmit } from "../ui/Dialog";
import { Brand } from "./Header";

export function SignIn() {
  const { busy, problem, onSubmit } = useSubmit((field, form) =>
    signIn(field("user") ?? "", form.get("password") as string),
  );
  return (
    <form class="sign-in card" onSubmit={onSubmit}>
      <Brand />
      <h1>Sign in</h1>
      <label>
        User name
        <input name="user" autocomplete="username" autocapitalize="none" spellcheck={false} required autofocus />
      </label>
      <label>
        Password
        <input name="password" type="password" autocomplete="current-password" required />
      </label>
      {problem}
      <button class="primary" aria-disabled={busy}>
        Sign in
      </button>
    </form>
  );
}

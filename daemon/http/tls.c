#include "http/tls.h"

#include "base/file.h"
#include "util/log.h"
#include "util/memory.h"

#include <openssl/err.h>

/* For TLS 1.2: forward secrecy and authenticated encryption, which is all that 1.3 has. */
static const char CIPHERS[] = "ECDHE+AESGCM:ECDHE+CHACHA20";

static bool is_readable(const char *path, struct error *error)
{
    int64_t size;
    FILE *file = file_open(path, &size, error);
    if (file)
        fclose(file);
    return file != NULL;
}

static bool refuse(const char *path, const char *what, struct error *error)
{
    const char *reason = ERR_reason_error_string(ERR_peek_error());
    error_set(error, "%s: %s (%s)", path, what, reason ? reason : "OpenSSL gives no reason");
    ERR_clear_error();
    return false;
}

static bool read_files(SSL_CTX *context, const struct server_config *config, struct error *error)
{
    if (!is_readable(config->tls_certificate, error) || !is_readable(config->tls_key, error))
        return false;
    SSL_CTX_set_default_passwd_cb_userdata(context, ""); /* or OpenSSL would ask on the terminal */
    if (SSL_CTX_use_certificate_chain_file(context, config->tls_certificate) != 1)
        return refuse(config->tls_certificate, "this is not a usable certificate in PEM form", error);
    if (SSL_CTX_use_PrivateKey_file(context, config->tls_key, SSL_FILETYPE_PEM) != 1 ||
        SSL_CTX_check_private_key(context) != 1)
        return refuse(config->tls_key, "this is not the certificate's key, in PEM form and without a passphrase",
                      error);
    return true;
}

bool tls_check(const struct server_config *config, struct error *error)
{
    if (!config->tls_certificate)
        return true;
    SSL_CTX *trial = must_have(SSL_CTX_new(TLS_server_method()));
    bool ok = read_files(trial, config, error);
    SSL_CTX_free(trial);
    return ok;
}

bool tls_load(SSL_CTX *context, const struct server_config *config, struct error *error)
{
    if (!tls_check(config, error) || !read_files(context, config, error))
        return false;
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_cipher_list(context, CIPHERS);
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION);
    /* Not a reason to refuse: monitoring goes on, and a browser can be told to accept it. */
    if (X509_cmp_current_time(X509_get0_notAfter(SSL_CTX_get0_certificate(context))) < 0)
        log_warning("the certificate %s has expired. Renew it and reload", config->tls_certificate);
    return true;
}

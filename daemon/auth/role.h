/* What an account may do. Each role includes those before it. */
#pragma once

enum role { ROLE_NONE, ROLE_DISPLAY, ROLE_NURSE, ROLE_ADMIN };

const char *role_name(enum role role);
/* ROLE_NONE for NULL and for any other word. */
enum role role_named(const char *name);

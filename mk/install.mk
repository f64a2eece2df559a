# `make install` and `make deb`.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
DOCDIR ?= $(DATADIR)/doc/hrtd
SYSCONFDIR ?= $(if $(filter /usr /usr/local,$(PREFIX)),/etc,$(PREFIX)/etc)
UNITDIR ?= $(PREFIX)/lib/systemd/system
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
CONFIG_FILE = $(SYSCONFDIR)/hrtd/hrtd.conf

LDFLAGS += -Wl,-z,relro,-z,now
PACKAGING_PACKAGES := debhelper dpkg-dev
CHECK_PACKAGES += $(PACKAGING_PACKAGES) lintian systemd man-db git

.PHONY: man install uninstall deb
man: build/man/hrtd.1
build/man/hrtd.1: $(OUT)/hrtd docs/configuration.md $(wildcard man/*)
	@man/generate $< $(@D)

install: all man
	install -D -m 755 $(OUT)/hrtd "$(DESTDIR)$(BINDIR)/hrtd"
	install -D -m 644 -t "$(DESTDIR)$(DATADIR)/man/man1" build/man/*.1
	install -D -m 644 -t "$(DESTDIR)$(DATADIR)/man/man5" build/man/*.5
	install -D -m 644 man/completion.bash "$(DESTDIR)$(DATADIR)/bash-completion/completions/hrtd"
	install -D -m 644 -t "$(DESTDIR)$(DOCDIR)" $(wildcard README.md) build/web/licences.txt
	find docs -type f -exec install -D -m 644 {} "$(DESTDIR)$(DOCDIR)/{}" ';'
	install -D -m 644 -t "$(DESTDIR)$(DOCDIR)/examples" $(filter-out config/hrtd.conf,$(wildcard config/*))
	install -D -m 644 systemd/hrtd.sysusers "$(DESTDIR)$(PREFIX)/lib/sysusers.d/hrtd.conf"
	install -D -m 644 systemd/hrtd.tmpfiles "$(DESTDIR)$(PREFIX)/lib/tmpfiles.d/hrtd.conf"
	install -D -m 644 -t "$(DESTDIR)$(UDEVDIR)" systemd/70-hrtd.rules
	sed -e 's|@BINDIR@|$(BINDIR)|' -e 's|@CONFIG@|$(CONFIG_FILE)|' systemd/hrtd.service.in | \
		install -D -m 644 /dev/stdin "$(DESTDIR)$(UNITDIR)/hrtd.service"
	install -d "$(DESTDIR)$(SYSCONFDIR)/hrtd/conf.d"
	test -e "$(DESTDIR)$(CONFIG_FILE)" || install -m 644 config/hrtd.conf "$(DESTDIR)$(CONFIG_FILE)"

# The configuration and the database stay.
uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/hrtd" "$(DESTDIR)$(DATADIR)/bash-completion/completions/hrtd" \
		"$(DESTDIR)$(DATADIR)"/man/man1/hrtd.1 "$(DESTDIR)$(DATADIR)"/man/man1/hrtd-*.1 \
		"$(DESTDIR)$(DATADIR)/man/man5/hrtd.conf.5" "$(DESTDIR)$(UNITDIR)/hrtd.service" \
		"$(DESTDIR)$(PREFIX)/lib/sysusers.d/hrtd.conf" "$(DESTDIR)$(PREFIX)/lib/tmpfiles.d/hrtd.conf" \
		"$(DESTDIR)$(UDEVDIR)/70-hrtd.rules"
	rm -rf "$(DESTDIR)$(DOCDIR)"

# Packs what `make` built, working in build/deb so that nothing is written beside the sources.
deb: all man
	@mk/install-packages $(PACKAGING_PACKAGES)
	@test "$$(dpkg-parsechangelog -S Version)" = $(VERSION) || { echo "debian/changelog is not at $(VERSION)"; exit 1; }
	@rm -rf build/deb && mkdir -p build/deb/stage && cp -R debian build/deb/stage
	@cd build/deb/stage && MAKEFLAGS= HRTD_SOURCE=../../.. dpkg-buildpackage -b -nc -d -us -uc >../log 2>&1 || \
		{ cat ../log; exit 1; }
	@ls build/deb/hrtd_*.deb

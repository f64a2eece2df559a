# The Debian packages that the build and the checks need. Other parts of mk/ add their own.

BUILD_PACKAGES := gcc libc6-dev pkg-config libuv1-dev libwebsockets-dev libwebsockets-evlib-uv libsqlite3-dev \
	libserialport-dev libjansson-dev libsodium-dev libsystemd-dev libmosquitto-dev libflac-dev libssl-dev \
	libcurl4-openssl-dev
CHECK_PACKAGES := libcmocka-dev clang clang-format clang-tidy libclang-rt-14-dev flake8 mypy python3-pytest \
	python3-pytest-xdist python3-numpy python3-scipy python3-sklearn python3-websocket python3-yaml python3-jsonschema \
	python3-hl7 python3-paho-mqtt chromium mosquitto openssl valgrind

.PHONY: build-packages check-packages
build-packages:
	@mk/install-packages $(BUILD_PACKAGES)
check-packages: build-packages
	@mk/install-packages $(CHECK_PACKAGES)

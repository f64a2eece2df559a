# The migrations of schema/, as C strings in their order.

generated: build/generated/migrations.inc
$(OUT)/obj/src/db/database.o: build/generated/migrations.inc
build/generated/migrations.inc: $(sort $(wildcard schema/*.sql))
	@mkdir -p $(@D) && for file in $^; do sed 's/[\\"?]/\\&/g; s/.*/"&\\n"/' $$file; echo ,; done >$@

# Builds the library for its own tests and for the benchmark. The Python package has its own build.

BUILD ?= ../build/native
STRICT := -std=c11 -Wall -Wextra -Wshadow -Wconversion -Werror -Iinclude -Isrc -MMD -MP
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
SOURCES := $(wildcard src/*/*.c)
RELEASE := $(SOURCES:%.c=$(BUILD)/release/%.o)
SANITIZED := $(patsubst %.c,$(BUILD)/sanitized/%.o,$(SOURCES) $(wildcard tests/*.c))

.PHONY: library test

library: $(BUILD)/libkinseq.a

test: $(BUILD)/tests
	@names=$$($< | grep '$(ONLY)') && echo $$names | xargs -n 1 -P $$(getconf _NPROCESSORS_ONLN) $<

$(BUILD)/libkinseq.a: $(RELEASE)
	$(RM) $@
	@$(AR) qcs $@ $^

$(BUILD)/tests: $(SANITIZED)
	@$(CC) $(SANITIZE) -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc $^ -o $@

$(BUILD)/release/%.o: %.c
	@mkdir -p $(@D)
	@$(CC) $(STRICT) -O3 -g -c $< -o $@

$(BUILD)/sanitized/%.o: %.c
	@mkdir -p $(@D)
	@$(CC) $(STRICT) $(SANITIZE) -c $< -o $@

-include $(RELEASE:.o=.d) $(SANITIZED:.o=.d)

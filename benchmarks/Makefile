# The harnesses. Only the peer is tuned for this processor; the library is built as it is shipped.

BUILD := ../build/benchmarks
LIBRARY := ../build/native/libkinseq.a

.PHONY: all
all: $(patsubst %.cpp,$(BUILD)/%,$(wildcard *.cpp))

$(BUILD)/%: %.cpp harness.hpp $(LIBRARY)
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -O3 -march=native -DNDEBUG -I../native/include $< \
		$(filter %.o,$^) $(LIBRARY) -lsdsl -ldivsufsort -ldivsufsort64 -o $@

$(BUILD)/graph: $(BUILD)/subset_rank.o

$(BUILD)/%.o: %.c %.h $(LIBRARY)
	@mkdir -p $(@D)
	$(CC) -std=c11 -O3 -I../native/include -I../native/src -c $< -o $@

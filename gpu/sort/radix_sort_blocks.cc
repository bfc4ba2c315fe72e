#include "gpu/runtime/staging.h"
#include "gpu/sort/radix_kernels.h"

namespace zipgraph::gpu {
namespace {

class BlockPasses final : public RadixPasses {
 public:
  BlockPasses(const Context& context, Span<uint64_t> words, unsigned key_words)
      : context_(context),
        spare_(context, words.size),
        sides_{words, spare_.span()},
        key_words_(key_words) {}

  uint64_t block_keys() const override { return 8192; }
  uint64_t local_keys() const override { return LocalSortKernel::kMaxKeys; }

  std::vector<Key<kMaxKeyWords>> differences(int side, std::span<const KeyBlock> blocks) override {
    const Buffer<Key<kMaxKeyWords>> found(context_, blocks.size());
    Staging staging(context_);
    launch_blocks(context_, blocks.size(),
                  RadixDifferenceKernel{keys_on(side), staging.input(blocks), found.span()});
    return found.to_vector();
  }

  std::vector<uint64_t> histograms(int side, std::span<const KeyBlock> blocks) override {
    const Buffer<uint64_t> counts(context_, blocks.size() * kRadix);
    Staging staging(context_);
    launch_blocks(context_, blocks.size(),
                  RadixHistogramKernel{keys_on(side), staging.input(blocks), counts.span()});
    return counts.to_vector();
  }

  void scatter(int side, std::span<const KeyBlock> blocks,
               std::span<const uint64_t> offsets) override {
    Staging staging(context_);
    launch_blocks(context_, blocks.size(),
                  RadixScatterKernel{keys_on(side), staging.input(blocks), staging.input(offsets),
                                     sides_[1 - side]});
  }

  void sort_locally(int side, std::span<const Range> ranges) override {
    Staging staging(context_);
    launch_blocks(context_, ranges.size(),
                  LocalSortKernel{keys_on(side), staging.input(ranges), sides_[0]});
  }

 private:
  RadixKernel keys_on(int side) const { return {sides_[side], key_words_}; }

  Context context_;
  Buffer<uint64_t> spare_;
  Span<uint64_t> sides_[2];
  unsigned key_words_;
};

}  // namespace

void radix_sort_in_blocks(const Context& context, uint64_t* words, uint64_t count,
                          unsigned key_words) {
  BlockPasses passes(context, {words, count * key_words}, key_words);
  radix_sort(passes, count);
}

}  // namespace zipgraph::gpu

// The workloads of workloads.ts on Eigen's fixed sizes. WORKLOADS lists them, and the first input
// chooses one, in one of four forms: plain or lazy products, on rows or on columns.
#include <Eigen/Dense>

template <bool LAZY, bool BY_ROWS> struct Form {
  template <int R, int C>
  using Matrix = Eigen::Matrix<double, R, C, BY_ROWS && C != 1 ? Eigen::RowMajor : Eigen::ColMajor>;

  // Each matrix starts on a cache line.
  template <int R, int C, class Number> static auto next(Number *&at) {
    using Plain = std::conditional_t<std::is_const_v<Number>, const Matrix<R, C>, Matrix<R, C>>;
    Eigen::Map<Plain, Eigen::Aligned64> matrix(at);
    at += (R * C + 7) / 8 * 8;
    return matrix;
  }

  template <class A, class B> static auto times(const A &a, const B &b) {
    if constexpr (LAZY)
      return a.lazyProduct(b);
    else
      return a * b;
  }

  template <int N> static void sandwich(const double *in, double *out) {
    auto f = next<N, N>(in), p = next<N, N>(in);
    Matrix<N, N> fp = times(f, p);
    next<N, N>(out).noalias() = times(fp, f.transpose());
  }

  template <int N, int M> static void kalman(const double *in, double *out) {
    auto state = next<N, 1>(in);
    auto p = next<N, N>(in), f = next<N, N>(in);
    auto h = next<M, N>(in);
    auto z = next<M, 1>(in);
    Matrix<N, 1> x = times(f, state);
    Matrix<N, N> fp = times(f, p), prior = times(fp, f.transpose());
    prior.diagonal().array() += 0.01;
    Matrix<N, M> ph = times(prior, h.transpose());
    Matrix<M, M> s = times(h, ph);
    s.diagonal().array() += 0.25;
    Matrix<M, M> weights = s.inverse();
    Matrix<N, M> k = times(ph, weights);
    Matrix<M, 1> surprise = z - times(h, x);
    next<N, 1>(out).noalias() = x + times(k, surprise);
    next<N, N>(out).noalias() = prior - times(k, ph.transpose());
  }

  template <int N, int H> static void mlp(const double *in, double *out) {
    using Layer = Matrix<H, 1>;
    auto x = next<N, 1>(in);
    auto w1 = next<H, N>(in);
    auto w2 = next<H, H>(in);
    auto w3 = next<H, 1>(in);
    Layer s1 = times(w1, x), k1 = (s1.array().abs() + 1).inverse(), y1 = s1.cwiseProduct(k1);
    Layer s2 = times(w2, y1), k2 = (s2.array().abs() + 1).inverse(), y2 = s2.cwiseProduct(k2);
    Layer d2 = w3.array() * k2.array().square(), back = times(w2.transpose(), d2);
    Layer d1 = back.array() * k1.array().square();
    next<1, 1>(out)(0) = w3.dot(y2);
    next<H, N>(out).noalias() = times(d1, x.transpose());
    next<H, H>(out).noalias() = times(d2, y1.transpose());
    next<H, 1>(out) = y2;
  }
};

#define FORMS(...)                                                                                 \
  Form<false, false>::__VA_ARGS__, Form<true, false>::__VA_ARGS__, Form<false, true>::__VA_ARGS__, \
      Form<true, true>::__VA_ARGS__,

extern "C" void program(const double *input, double *output) {
  static void (*const functions[])(const double *, double *) = {WORKLOADS};
  functions[(int)input[0]](input + 8, output);
}

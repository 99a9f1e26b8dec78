// The C side of the comparison: CHOLMOD on OpenBLAS, or FFTW, with GSL. Each command does
// its work as the job of the same kind does in Go, and prints its figures as
// "name value" lines. Times are in seconds.
//
//   peer amd|metis factor SIDE|FILE
//   peer amd|metis field SIDE DRAWS
//   peer cosine DIM SIDE ALPHA DRAWS NOISE
//   peer bessel
//   peer machine
#include <fftw3.h>
#include <gsl/gsl_cblas.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_bessel.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>
#include <time.h>

#define KAPPA 10.0
#define TAU 2000.0 // with sigma = mu = 1 and gamma = -1
#define BATCH 32   // draws in one solve
#define REPEATS 3  // of work that is short

static cholmod_common common;

static void fail(const char *why) {
  fprintf(stderr, "peer: %s\n", why);
  exit(1);
}

static void on_error(int status, const char *file, int line, const char *message) {
  (void)status, (void)file, (void)line;
  fail(message);
}

static void *allocate(size_t count, size_t size) {
  void *memory = malloc(count * size);
  if (!memory) fail("out of memory");
  return memory;
}

static void report(const char *name, double value) { printf("%s %.17g\n", name, value); }

static double seconds(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + t.tv_nsec / 1e9;
}

// FASTEST runs a statement REPEATS times, and leaves its least time in best.
#define FASTEST(best, ...)                      \
  double best = INFINITY;                       \
  for (int run = 0; run < REPEATS; run++) {     \
    double begin = seconds();                   \
    __VA_ARGS__;                                \
    best = fmin(best, seconds() - begin);       \
  }

static double peak_memory(void) {
  FILE *status = fopen("/proc/self/status", "r");
  if (!status) fail("cannot read /proc/self/status");
  char line[256];
  double kilobytes = NAN;
  while (fgets(line, sizeof line, status)) sscanf(line, "VmHWM: %lf", &kilobytes);
  fclose(status);
  return 1024 * kilobytes;
}

// lattice returns K on side x side points of the unit square, by its upper
// triangle, and stores the area of each vertex.
static cholmod_sparse *lattice(int side, double *areas) {
  int n = side * side, used = 0;
  cholmod_sparse *k = cholmod_allocate_sparse(n, n, 3 * (size_t)n, 1, 1, 1, CHOLMOD_REAL, &common);
  int *start = k->p, *index = k->i;
  double *value = k->x, h = 1.0 / (side - 1);
  for (int y = 0, v = 0; y < side; y++) {
    double height = y % (side - 1) ? 1 : 0.5;
    for (int x = 0; x < side; x++, v++) {
      double width = x % (side - 1) ? 1 : 0.5;
      double corner = x == y ? 1.0 / 3 : 1.0 / 6; // two triangles meet there, or one
      areas[v] = (width + height == 1 ? corner : width * height) * h * h;
      if (y) index[used] = v - side, value[used++] = -width;
      if (x) index[used] = v - 1, value[used++] = -height;
      index[used] = v, value[used++] = KAPPA * KAPPA * areas[v] + 4 * width * height;
      start[v + 1] = used;
    }
  }
  return k;
}

static void read_all(void *dst, size_t size, size_t count, FILE *file) {
  if (fread(dst, size, count, file) != count) fail("a file is cut short");
}

// read_matrix returns the upper triangle of a matrix that matrices.go wrote.
static cholmod_sparse *read_matrix(const char *path) {
  FILE *file = fopen(path, "rb");
  if (!file) fail("cannot open the matrix file");
  int32_t head[3]; // rows, entries, coordinates
  read_all(head, sizeof *head, 3, file);
  cholmod_sparse *full = cholmod_allocate_sparse(head[0], head[0], head[1], 1, 1, 0, CHOLMOD_REAL, &common);
  read_all(full->p, sizeof(int32_t), head[0] + 1, file);
  read_all(full->i, sizeof(int32_t), head[1], file);
  read_all(full->x, sizeof(double), head[1], file);
  fclose(file);
  cholmod_sparse *upper = cholmod_copy(full, 1, 1, &common);
  cholmod_free_sparse(&full, &common);
  return upper;
}

static double log_determinant(const cholmod_factor *l) {
  const double *value = l->x;
  double sum = 0;
  if (!l->is_super) {
    for (size_t j = 0; j < l->n; j++) sum += log(value[((int *)l->p)[j]]);
    return l->is_ll ? 2 * sum : sum;
  }
  const int *column = l->super, *row = l->pi, *first = l->px;
  for (size_t s = 0; s < l->nsuper; s++)
    for (int j = 0; j < column[s + 1] - column[s]; j++) sum += log(value[first[s] + j * (row[s + 1] - row[s] + 1)]);
  return 2 * sum;
}

static void factor(const char *matrix) {
  int side = matrix[strspn(matrix, "0123456789")] ? 0 : atoi(matrix);
  cholmod_sparse *k = side ? lattice(side, allocate(side * side, sizeof(double))) : read_matrix(matrix);
  double begin = seconds();
  cholmod_factor *l = cholmod_analyze(k, &common);
  double analysis = seconds() - begin, numeric = INFINITY;
  for (int run = 0; run < 2; run++) { // the first pays for fresh memory, which is forgiven
    begin = seconds();
    cholmod_factorize(k, l, &common);
    numeric = fmin(numeric, seconds() - begin);
  }
  cholmod_dense *b = cholmod_zeros(l->n, 1, CHOLMOD_REAL, &common), *x = NULL, *y = NULL, *e = NULL;
  double *load = b->x, energy = 0;
  for (size_t i = 0; i < l->n; i++) load[i] = sin(i);
  FASTEST(solve, cholmod_solve2(CHOLMOD_A, l, b, NULL, &x, NULL, &y, &e, &common));
  for (size_t i = 0; i < l->n; i++) energy += load[i] * ((double *)x->x)[i];

  report("total", analysis + numeric);
  report("refactor", numeric);
  report("solve", solve);
  report("fill", common.lnz);
  report("logdet", log_determinant(l));
  report("energy", energy);
}

static double laplace(gsl_rng *rng, double area) {
  double shape = TAU * area, weight = gsl_ran_gamma(rng, shape, 1);
  return weight - shape + sqrt(weight) * gsl_ran_gaussian_ziggurat(rng, 1);
}

static void field(int side, int draws) {
  double begin = seconds();
  int n = side * side, width = draws < BATCH ? draws : BATCH;
  double *areas = allocate(n, sizeof *areas);
  cholmod_sparse *k = lattice(side, areas);
  cholmod_factor *l = cholmod_analyze(k, &common);
  cholmod_factorize(k, l, &common);
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_taus2);
  cholmod_dense *b = cholmod_allocate_dense(n, width, n, CHOLMOD_REAL, &common), *x = NULL, *y = NULL, *e = NULL;
  double *noise = b->x;
  for (int done = 0; done < draws; done += width) {
    for (size_t column = 0; column < (size_t)width; column++)
      for (int v = 0; v < n; v++) noise[column * n + v] = laplace(rng, areas[v]);
    cholmod_solve2(CHOLMOD_A, l, b, NULL, &x, NULL, &y, &e, &common);
  }
  report("total", seconds() - begin);
  report("memory", peak_memory());

  double one[2] = {1, 0}, zero[2] = {0, 0}, squares = 0;
  cholmod_sdmult(k, 0, one, zero, x, b, &common);
  for (size_t i = 0; i < (size_t)n * width; i++) squares += noise[i] * noise[i];
  report("variance", squares / width);
}

// filter replaces x by (C^-1 K)^(-alpha/2) x.
static void filter(fftw_plan plan, double *x, const double *gain, size_t n) {
  fftw_execute(plan);
  for (size_t v = 0; v < n; v++) x[v] *= gain[v];
  fftw_execute(plan);
}

// cosine draws on a lattice of the unit square or cube. FFTW's planning is not
// timed, and for an ensemble it may measure.
static void cosine(int dim, int side, double alpha, int draws, const char *path) {
  int extent[3] = {side, side, dim > 2 ? side : 1};
  size_t n = (size_t)side * side * extent[2], v = 0;
  double *x = fftw_alloc_real(n), h = 1.0 / (side - 1);
  fftw_set_timelimit(3);
  fftw_plan plan = fftw_plan_r2r(dim, extent, x, x, (fftw_r2r_kind[]){FFTW_REDFT00, FFTW_REDFT00, FFTW_REDFT00},
                                 draws > 1 ? FFTW_MEASURE : FFTW_ESTIMATE);
  double begin = seconds(), scale = pow(h / 2, dim);
  double *gain = allocate(n, sizeof *gain), *areas = allocate(n, sizeof *areas);
  double *rate = allocate(side, sizeof *rate), *width = allocate(side, sizeof *width);
  for (int i = 0; i < side; i++) rate[i] = pow(2 / h * sin(M_PI / 2 * h * i), 2), width[i] = i % (side - 1) ? h : h / 2;
  for (int k = 0; k < extent[2]; k++)
    for (int j = 0; j < side; j++)
      for (int i = 0; i < side; i++, v++) {
        areas[v] = width[i] * width[j] * (dim > 2 ? width[k] : 1);
        gain[v] = scale * pow(KAPPA * KAPPA + rate[i] + rate[j] + rate[k], -alpha / 2);
      }
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_taus2);
  for (int done = 0; done < draws; done++) {
    for (v = 0; v < n; v++) x[v] = laplace(rng, areas[v]) / areas[v];
    filter(plan, x, gain, n);
  }
  report("total", seconds() - begin);

  FILE *file = fopen(path, "rb");
  if (!file) fail("cannot open the noise file");
  read_all(x, sizeof *x, n, file);
  fclose(file);
  for (v = 0; v < n; v++) x[v] /= areas[v];
  filter(plan, x, gain, n);
  double squares = 0, probe = 0;
  for (v = 0; v < n; v++) squares += x[v] * x[v], probe += x[v] * sin(v);
  report("squares", squares);
  report("probe", probe);
}

static void bessel(void) {
  enum { sites = 200000 };
  const double order = 0.8, step = 1e-6;
  double *x = allocate(sites, sizeof *x), ratio, slope;
  for (int i = 0; i < sites; i++) x[i] = pow(10, 3.0 * (i * 7919 % sites) / sites - 2);
  FASTEST(all, ratio = slope = 0; for (int i = 0; i < sites; i++) {
    double inverse = 1 / gsl_sf_bessel_Knu_scaled(order, x[i]);
    ratio += gsl_sf_bessel_Knu_scaled(order + 1, x[i]) * inverse;
    slope += gsl_sf_bessel_Knu_scaled(order + step, x[i]) * inverse - 1;
  });
  report("site", all / sites);
  report("ratio", ratio / sites);
  report("slope", slope / step / sites);
}

// machine reports the rate of dgemm, and the bytes that a copy reads and writes
// in a second.
static void machine(void) {
  enum { n = 1024, count = 1 << 25 };
  double *a = allocate(2 * count, sizeof *a), *volatile b = a + count;
  for (int i = 0; i < count; i++) a[i] = 1 + i % 7;
  FASTEST(product, cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, n, n, n, 1, a, n, a + n * n, n, 0, b, n));
  FASTEST(copy, memcpy(b, a, count * sizeof *a));
  report("flops", 2.0 * n * n * n / product);
  report("bandwidth", 2.0 * count * sizeof *a / copy);
}

int main(int argc, char **argv) {
  cholmod_start(&common);
  common.error_handler = on_error;
  common.nmethods = 1;
  common.method[0].ordering = argc > 1 && !strcmp(argv[1], "metis") ? CHOLMOD_METIS : CHOLMOD_AMD;
  if (argc == 2 && !strcmp(argv[1], "bessel")) bessel();
  else if (argc == 2 && !strcmp(argv[1], "machine")) machine();
  else if (argc == 4 && !strcmp(argv[2], "factor")) factor(argv[3]);
  else if (argc == 5 && !strcmp(argv[2], "field")) field(atoi(argv[3]), atoi(argv[4]));
  else if (argc == 7 && !strcmp(argv[1], "cosine")) cosine(atoi(argv[2]), atoi(argv[3]), atof(argv[4]), atoi(argv[5]), argv[6]);
  else fail("unknown command");
}

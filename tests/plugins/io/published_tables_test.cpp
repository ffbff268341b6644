#include <cosmoloom/covariance.hpp>
#include <cosmoloom/scalar.hpp>

#include <cmath>
#include <functional>

#include "graph/call.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

namespace cosmoloom::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// The edges of Guo et al. 2015.
double guo_edge(double i) { return std::pow(10, -1 + 0.2 * i); }

/// A noise-free model in the bins from `first` to before `end`.
Summary binned_model(int first, int end, const std::vector<double>& ells = {},
                     const std::function<double(double)>& edge = guo_edge) {
  SummaryAxis axis{ells.empty() ? "rp" : "s", "Mpc/h"};
  for (int i = first; i <= end; ++i) axis.edges.push_back(edge(i));
  for (int i = first; i < end; ++i) axis.values.push_back((edge(i) + edge(i + 1)) / 2);
  Summary model{ells.empty() ? "wp" : "multipoles", {axis}};
  if (!ells.empty()) model.axes.insert(model.axes.begin(), {"ell", "", ells});
  model.values.resize(axis.size() * std::max<std::size_t>(ells.size(), 1));
  model.realisations = 0;
  return model;
}

/// Six rows in Guo's bins, each made from its edges and its index.
std::string six_rows(const std::function<std::string(double, double, int)>& row) {
  std::string text;
  for (int i = 0; i < 6; ++i) text += row(guo_edge(i), guo_edge(i + 1), i) + "\n";
  return text;
}

/// Entry (i, j) of the matrix that the tests write.
double written_entry(int i, int j) { return i == j ? 100.5 + i : 0.25 * (i + 1) * (j + 1); }

std::string written_matrix(int size, int in_line) {
  std::string text;
  for (int i = 0; i < size * size; ++i)
    text += fmt::format("{}{}", written_entry(i / size, i % size), (i + 1) % in_line == 0 ? "\n" : " ");
  return text;
}

std::vector<double> written_block(const std::vector<int>& rows) {
  std::vector<double> block;
  for (const int i : rows) {
    for (const int j : rows) block.push_back(written_entry(i, j));
  }
  return block;
}

class Published : public testing::Test {
 protected:
  template <class T>
  T read(std::string_view type, const std::string& path, std::string_view options, const Summary& like) {
    const CallResult result =
        call_node(type,
                  fmt::format(R"({{"path": {}{}{}}})", path.empty() ? "null" : '"' + path + '"',
                              options.empty() ? "" : ", ", options),
                  {{"like", like}});
    messages = result.messages;
    return result.value.as<T>();
  }
  Summary table(std::string_view text, std::string_view options = R"("column": 1)") {
    return read<Summary>("read_summary", scratch.write("d.txt", text), options, model);
  }
  std::vector<double> matrix(std::string_view text, std::string_view options = "") {
    const std::string path = text.empty() ? "" : scratch.write("c.txt", text);
    const auto covariance = read<Covariance>("read_covariance", path, options, model);
    return {covariance.matrix.begin(), covariance.matrix.end()};
  }

  Scratch scratch;
  Summary model = binned_model(1, 4);
  std::vector<std::string> messages;
};

TEST_F(Published, EachKindOfBinCentreIsRecognisedAndNamed) {
  const std::pair<const char*, double (*)(double, double)> kinds[] = {
      {"arithmetic", [](double a, double b) { return (a + b) / 2; }},
      {"geometric", [](double a, double b) { return std::sqrt(a * b); }},
      {"area-weighted", [](double a, double b) { return 2 * (a * a + a * b + b * b) / (3 * (a + b)); }},
      {"volume-weighted",
       [](double a, double b) { return 0.75 * (a + b) * (a * a + b * b) / (a * a + a * b + b * b); }},
      {"mean separations", [](double a, double b) { return a + (b - a) * (a < 0.2 ? 0.3 : 0.48); }}};
  for (const auto& kind : kinds) {
    const auto row = [&](double a, double b, int i) {
      return fmt::format("{:.4g} {} 0.5", kind.second(a, b), 10 + i);
    };
    EXPECT_THAT(table(six_rows(row)).values, ElementsAre(11, 12, 13));
    EXPECT_THAT(messages, Contains(HasSubstr(kind.first)));
    EXPECT_THAT(messages, Contains(HasSubstr("3 of the table's 6 rows, on lines 2 to 4")));
  }
}

TEST_F(Published, ScalesAreFoundBehindAnIndexAndAsEdges) {
  const std::tuple<const char*, const char*, const char*> layouts[] = {
      {"", "{0} {3:.2g} {4}", R"("column": 2)"},
      {"", "{1:.3g} {2:.3g} {4}", R"("column": 2)"},
      {"", "{0} {1:.3g} {3:.3g} {2:.3g} {4}", R"("column": 4)"},
      {"", "{3:.5E} 0.{4}D+02", ""},
      {"", "{4} {3}", R"("column": 0, "scale_column": 1)"},
      {"bin,r_mean,wp\n", "{0},{3},{4}", R"("column": "wp")"},
      {"# r wp\n", "{3} {4}", R"("column": "wp")"},
      {"# rp_min rp_max pairs wp\n", "{1} {2} 7 {4}", R"("column": "wp")"}};
  for (const auto& layout : layouts) {
    const auto row = [&](double a, double b, int i) {
      return fmt::format(fmt::runtime(std::get<1>(layout)), i + 1, a, b, std::sqrt(a * b), 10 + i);
    };
    EXPECT_THAT(table(std::get<0>(layout) + six_rows(row), std::get<2>(layout)).values,
                ElementsAre(11, 12, 13))
        << std::get<1>(layout);
  }
}

TEST_F(Published, OtherBinsAreRefusedWithTheLineAndTheCure) {
  const auto shifted = [](double bins) {
    return six_rows([=](double, double, int i) { return fmt::format("{:.4g} 1", guo_edge(i + 0.5 + bins)); });
  };
  for (const double bins : {-0.45, -0.15, 0.25, 0.45})
    EXPECT_REFUSED(table(shifted(bins)),
                   "seems to have other bins. Give the model the table's bins, in Mpc/h");
  EXPECT_THAT(table(shifted(0.25), R"("anywhere_in_bin": true)").values, ElementsAre(1, 1, 1));
  EXPECT_REFUSED(table("0.17 1\n0.22 1\n0.3 1\n0.5 1\n"), "line 2: rp is 0.22, and 0.17 on line 1, but both");
  EXPECT_REFUSED(table("0.2 1\n0.5 1\n"), "no row for the bin (rp = 0.324648, from 0.25119 to 0.39811)");
  EXPECT_REFUSED(table("200 1\n316 1\n501 1\n"), "runs from 200 to 501, outside every bin");
  EXPECT_REFUSED(table("0.158 0.251 1\n0.251 0.420 1\n0.420 0.631 1\n", R"("column": 2)"),
                 "line 2: the bin of rp is from 0.251 to 0.420, but the model's is from 0.25119 to 0.39811");
  const Summary nearly = binned_model(0, 6, {}, [](double i) { return guo_edge(i + 0.05); });
  call<Summary>("write_summary", fmt::format(R"({{"path": "{}"}})", scratch.path("own.txt")),
                {{"summary", nearly}});
  EXPECT_REFUSED(read<Summary>("read_summary", scratch.path("own.txt"), "", model),
                 "an edge at rp = 0.158489");
  model = binned_model(20, 23, {}, [](double i) { return 5 * i; });
  EXPECT_REFUSED(table("103.5 1\n108.5 1\n113.5 1\n"), "other bins");
  model = binned_model(20, 23, {}, [](double i) { return i; });
  EXPECT_REFUSED(table("20 1\n21 1\n22 1\n23 1\n"), "other bins");
}

TEST_F(Published, MultipolesMayStandSideBySideWithTheirErrors) {
  const std::string text = six_rows([](double a, double b, int i) {
    return fmt::format("{} {} {} {} {}", (a + b) / 2, 10 + i, 1 + i, 20 + i, 0.5);
  });
  model = binned_model(0, 2, {0, 2});
  EXPECT_REFUSED(table(text), "stand side by side, list their columns");
  EXPECT_REFUSED(table(text, R"("column": 3)"), "stand side by side, list their columns");
  EXPECT_REFUSED(table(text, R"("column": [1, 2, 3])"), "the model has 2 values of ell");
  EXPECT_REFUSED(table(text, R"("column": [1, 5])"), "no column 5: it has 5, which count from 0");
  EXPECT_REFUSED(table(text, R"("column": [1, 3], "error_column": 2)"), "lists 1 columns");
  EXPECT_REFUSED(table(text, ""), "set \"column\" to the index");
  model = table(text, R"("column": [1, 3], "error_column": [2, 4])");
  EXPECT_THAT(model.values, ElementsAre(10, 11, 20, 21));
  EXPECT_THAT(matrix(""), ElementsAre(1, 0, 0, 0, 0, 4, 0, 0, 0, 0, 0.25, 0, 0, 0, 0, 0.25));
  EXPECT_EQ(matrix(written_matrix(12, 12)), written_block({0, 1, 6, 7}));
  EXPECT_THAT(messages, Contains(HasSubstr("its rows 0-1, 6-7, counted from 0, are used")));
  EXPECT_THAT(messages, Contains(HasSubstr("but the data's table has 1;")));
}

TEST_F(Published, DataTakeOnlyTheirBinsFromTheModel) {
  model.volume = model.number_density = 1;
  model.model_error = ModelError::of(std::vector(9, 1.0));
  model.caveat = "a doubt";
  model.extras.set("satellite_fraction", 0.1);
  const Summary data = table("0.2 1\n0.32 2\n0.5 3\n");
  EXPECT_FALSE(data.volume || data.number_density || data.model_error);
  EXPECT_TRUE(data.realisations == 1 && data.caveat.empty() && data.extras.entries().empty());
}

TEST_F(Published, ABlockOfAMatrixIsChosenByItsRows) {
  for (const int in_line : {1, 3, 5, 7, 49}) {
    EXPECT_EQ(matrix(written_matrix(7, in_line), R"("rows": "2-4")"), written_block({2, 3, 4}));
    EXPECT_THAT(messages, IsEmpty());
  }
  const std::string text = written_matrix(7, 7);
  EXPECT_EQ(matrix(text, R"("rows": [6, "0-1"])"), written_block({6, 0, 1}));
  EXPECT_REFUSED(matrix(text), R"(a 7 x 7 matrix, but the 3 bins of "like" need 3 rows; set "rows")");
  EXPECT_REFUSED(matrix(text, R"("rows": "0-3")"), "picks 4 rows");
  EXPECT_REFUSED(matrix(text, R"("rows": "5-7")"), "has rows 0 to 6");
  EXPECT_REFUSED(matrix(text, R"("rows": ["0-1", 1])"), "row 1 twice");
  EXPECT_REFUSED(matrix(text, R"("rows": "0:3")"), "nor a range such as");
  EXPECT_REFUSED(matrix(written_matrix(2, 2)), "only the bins that the matrix has");
}

TEST_F(Published, AMatrixMayBeListedByItsEntries) {
  for (const int first : {0, 1}) {
    std::string lower, upper, both;
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        const std::string line = fmt::format("{} {} {}\n", i + first, j + first, written_entry(i, j));
        both += line;
        lower += j <= i ? line : "";
        upper += j >= i ? line : "";
      }
    }
    for (const std::string& text : {lower, upper, both}) EXPECT_EQ(matrix(text), written_block({0, 1, 2}));
  }
  EXPECT_THAT(matrix("1 1 2\n1 2 2\n2 2 9\n"), ElementsAre(1, 1, 2, 1, 2, 2, 2, 2, 9));
  EXPECT_THAT(matrix(",0,1,2\n0,4.0,1.0,0.0\n1,1.0,5.0,0.0\n2,0.0,0.0,6.0\n"),
              ElementsAre(4, 1, 0, 1, 5, 0, 0, 0, 6));
  EXPECT_THAT(matrix("cov,remark,i,j\n4,a,0,0\n5,b,1,1\n6,c,2,2\n7,d,3,3\n", R"("rows": "1-3")"),
              ElementsAre(5, 0, 0, 0, 6, 0, 0, 0, 7));
  EXPECT_REFUSED(matrix("0 0 2\n1 1 2\n2 2 2\n0 1 1\n"), "none for i = 0, j = 2");
  EXPECT_REFUSED(matrix("0 0 2\n1 1 2\n2 2 2\n1 1 1\n"), "i = 1, j = 1 twice");
}

TEST_F(Published, AMatrixMayBeANumpyArray) {
  std::string header = "{'descr': '<f8', 'fortran_order': False, 'shape': (4, 4), }";
  header.resize(117, ' ');
  const std::vector<double> numbers = written_block({0, 1, 2, 3});
  const std::string bytes = std::string("\x93NUMPY\1\0\x76\0", 10) + header + '\n' +
                            std::string(reinterpret_cast<const char*>(numbers.data()), 8 * numbers.size());
  EXPECT_EQ(matrix(bytes, R"("rows": "1-3")"), written_block({1, 2, 3}));
}

TEST_F(Published, ErrorsServeAloneOrWithACorrelationMatrix) {
  const std::string text = "0.13 9 9\n0.2 5 1\n0.32 6 2\n0.5 7 4\n",
                    correlation = "1 0.5 0\n0.5 1 0.25\n0 0.25 1\n";
  const auto correlated = ElementsAre(1, 1, 0, 1, 4, 2, 0, 2, 16);
  const std::string errors = fmt::format(R"("errors": "{}", "column": 2)", scratch.write("errors.txt", text));
  EXPECT_THAT(matrix(text, R"("column": 2)"), ElementsAre(1, 0, 0, 0, 4, 0, 0, 0, 16));
  EXPECT_THAT(matrix(correlation, errors), correlated);
  EXPECT_REFUSED(matrix(written_matrix(3, 3), errors), "no correlation matrix");
  EXPECT_REFUSED(matrix(""), "error_column");
  matrix(correlation);
  EXPECT_THAT(messages, Contains(HasSubstr("if it is a correlation matrix")));
  EXPECT_REFUSED(table("0.2 5 1\n0.32 6 0\n0.5 7 4\n", R"("column": 1, "error_column": 2)"),
                 "line 2: the error");
  model = table(text, R"("column": 1, "error_column": 2)");
  EXPECT_THAT(matrix(correlation), correlated);
}

TEST_F(Published, GuoEtAlsMeasurementsAreReadWholeAndInPart) {
  REFERENCE_FILE(values, "survey/guo2015/wpxi_dr72_bright0_mr21.0_z0.159_nj400");
  REFERENCE_FILE(errors, "survey/guo2015/wpxicov_dr72_bright0_mr21.0_z0.159_nj400");
  const auto wp = [&](int bins) {
    return read<Summary>("read_summary", values, R"("column": 1)", binned_model(0, bins));
  };
  EXPECT_EQ(wp(10).values.back(), 20.546880);
  const auto block = read<Covariance>("read_covariance", errors, R"("rows": "0-9", "mocks": 400)", wp(10));
  EXPECT_NEAR(std::sqrt(block.matrix[0]), 29.131, 1e-3);
  EXPECT_EQ(block.matrix[9], 3.2970186);
  for (const int bins : {10, 12}) {
    const auto xi =
        read<Summary>("read_summary", values, R"("column": [2, 3, 4])", binned_model(0, bins, {0, 2, 4}));
    EXPECT_EQ(xi.values[bins + 9], -0.47983686E-02);
    const auto both =
        call<Summary>("concatenate", R"({"summaries": ["@a", "@b"]})", {{"a", wp(bins)}, {"b", xi}});
    EXPECT_EQ(read<Covariance>("read_covariance", errors, "", both).matrix[bins], 34.819546);
  }
}

TEST_F(Published, TheErrorsOfBossAreThoseOfItsBlockOfTheCovariance) {
  REFERENCE_FILE(folder, "survey/boss_dr12");
  const auto data =
      read<Summary>("read_summary", folder + "/quadrupole_zbin1.dat", R"("column": 1, "error_column": 2)",
                    binned_model(0, 36, {2}, [](double i) { return 5 * i; }));
  EXPECT_EQ(data.values[0], 2.90243466151);
  const std::string path = folder + "/covariance_monoquad_zbin1.dat";
  EXPECT_NEAR(std::sqrt(read<Covariance>("read_covariance", path, R"("rows": "36-71")", data).matrix[0]),
              0.03505082, 1e-6);
  EXPECT_THAT(messages, IsEmpty());
  read<Covariance>("read_covariance", path, R"("rows": "0-35")", data);
  EXPECT_THAT(messages, Contains(HasSubstr("check \"path\" and \"rows\"")));
}

TEST_F(Published, ZehaviEtAlsRoundedScalesAndWrappedMatrixAreRead) {
  REFERENCE_FILE(folder, "survey/zehavi2011");
  const auto wp = [&](const Summary& like) {
    return read<Summary>("read_summary", folder + "/table8.dat", R"("column": 5, "error_column": 6)", like);
  };
  const Summary data = wp(binned_model(0, 11, {}, [](double i) { return std::pow(10, -0.875 + 0.2 * i); }));
  EXPECT_EQ(data.values[0], 586.2);
  EXPECT_NEAR(
      std::sqrt(read<Covariance>("read_covariance", folder + "/wp_covar_21.0.dat", "", data).matrix[0]),
      19.460, 1e-3);
  EXPECT_THAT(messages, ElementsAre(HasSubstr("rows 0-10")));
  EXPECT_REFUSED(wp(binned_model(1, 10)), "other bins");
}

}  // namespace
}  // namespace cosmoloom::test
